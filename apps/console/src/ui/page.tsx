import { type ReactNode, useEffect, useRef } from 'react';
import { hrefWith } from '../shell/location';
import { formatCount } from './format';

interface PageProps {
  title: string;
  /** Links to the pages above this one. */
  above?: ReactNode;
  /** Beside the title. */
  tags?: ReactNode;
  facts?: ReactNode;
  actions?: ReactNode;
  /** Whether it fills the window, with panels that scroll by themselves. */
  isWorkspace?: boolean;
  children: ReactNode;
}

export function Page(props: PageProps): ReactNode {
  const { title, above, tags, facts, actions, isWorkspace, children } = props;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    // Browsers move the focus like this on a page load. A user who is typing keeps the focus.
    if (document.activeElement?.matches('body, a')) heading.current?.focus();
  }, []);

  return (
    <main className={isWorkspace ? 'page workspace' : 'page'}>
      <title>{`${title} · Millrace`}</title>
      <header className="page-head">
        <div>
          <div className="title">
            {above && <span className="above">{above}</span>}
            <h1 ref={heading} title={title} tabIndex={-1}>
              {title}
            </h1>
            {tags}
          </div>
          {facts && <dl className="facts">{facts}</dl>}
        </div>
        <div className="actions">{actions}</div>
      </header>
      {children}
    </main>
  );
}

export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

interface PanelProps {
  title: string;
  tools?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Panel({ title, tools, className = '', children }: PanelProps): ReactNode {
  return (
    <section className={`card panel ${className}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      <div className="panel-body">{children}</div>
    </section>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <h3>{title}</h3>
      <p>{children}</p>
    </div>
  );
}

interface TabsProps {
  tabs: { id: string; label: string; count?: number }[];
  current: string;
}

export function Tabs({ tabs, current }: TabsProps): ReactNode {
  return (
    <nav className="tabs" aria-label="Tabs">
      {tabs.map(({ id, label, count }) => (
        <a
          key={id}
          href={hrefWith({ tab: id, cursor: undefined })}
          aria-current={id === current ? 'page' : undefined}
        >
          {label}
          {!!count && <span className="count danger">{formatCount(count)}</span>}
        </a>
      ))}
    </nav>
  );
}
