import { Fragment, type ReactNode, useState } from 'react';
import { Dialog } from '../ui/dialog';
import { useKeys } from '../ui/keys';
import { go, href } from './location';
import { SECTIONS } from './pages';

const ON_PAGES = [
  ['/', 'Find an instance'],
  ['j k', 'Next or previous row; Enter opens it'],
  ['← →', 'Previous or next event'],
  ['[ ]', 'Previous or next command'],
  ['p', 'Play or pause the history'],
  ['l', 'Return to the present'],
];

function moveInRows(step: number): void {
  const links = [...document.querySelectorAll<HTMLElement>('a.row-link')];
  const index = links.findIndex((link) => link === document.activeElement);
  links[index < 0 ? 0 : index + step]?.focus();
}

export function Shortcuts(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  useKeys({
    ...Object.fromEntries(
      SECTIONS.map(({ path, shortcut }) => [`g ${shortcut}`, () => go(href([path]))]),
    ),
    '?': () => setOpen(true),
    j: () => moveInRows(1),
    k: () => moveInRows(-1),
  });
  const rows = [...SECTIONS.map(({ shortcut, label }) => [`g ${shortcut}`, label]), ...ON_PAGES];

  return (
    <>
      <button className="quiet icon" aria-label="Keyboard shortcuts" onClick={() => setOpen(true)}>
        ?
      </button>
      {isOpen && (
        <Dialog title="Keyboard shortcuts" onClose={() => setOpen(false)}>
          <dl className="pairs">
            {rows.map(([keys = '', effect]) => (
              <Fragment key={keys}>
                <dt>
                  {keys.split(' ').map((key) => (
                    <kbd key={key}>{key}</kbd>
                  ))}
                </dt>
                <dd>{effect}</dd>
              </Fragment>
            ))}
          </dl>
        </Dialog>
      )}
    </>
  );
}
