import { type ReactNode, useState } from 'react';
import { setParams, usePlace } from '../shell/location';
import { Chip, Choice, Switch, TextFilter } from '../ui/filters';
import { Field } from '../ui/form';
import { shortId, toWords } from '../ui/format';
import { STATES, TEXT_FIELDS, TIME_FIELDS } from './filter';

const MORE = { ...TEXT_FIELDS, ...TIME_FIELDS };

export function SearchBar(): ReactNode {
  const { params } = usePlace();
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <div className="filters">
        <Conditions key={params.where} initial={params.where ?? ''} />
        <Choice
          name="state"
          label="State"
          choices={[['', 'All'], ...STATES.map((each): [string, string] => [each, toWords(each)])]}
        />
        <TextFilter name="business_key" label="Business key" />
        <Switch name="has_incident" label="With incidents" />
        <Switch name="oldest_first" label="Oldest first" />
        <button className="quiet" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          More filters
        </button>
        <Chip name="parent_id" label={`Called by ${shortId(params.parent_id ?? '')}`} />
        {!isOpen &&
          Object.entries(MORE).map(([name, label]) => (
            <Chip key={name} name={name} label={`${label} ${params[name]}`} />
          ))}
      </div>
      {isOpen && (
        <div className="filters more-filters">
          {Object.entries(MORE).map(([name, label]) => (
            <Field
              key={name}
              label={label}
              type={name in TIME_FIELDS ? 'datetime-local' : 'search'}
              value={params[name] ?? ''}
              onValue={(value) => setParams({ [name]: value, cursor: undefined })}
            />
          ))}
        </div>
      )}
    </>
  );
}

/** Applied on Enter, because a half-typed condition is an error or an expensive search. */
function Conditions({ initial }: { initial: string }): ReactNode {
  const [text, setText] = useState(initial);
  const apply = (where: string): void => setParams({ where, cursor: undefined });
  return (
    <form
      className="conditions"
      onSubmit={(event) => {
        event.preventDefault();
        apply(text);
      }}
    >
      <input
        type="search"
        aria-label="Search by variable"
        placeholder="Variables: total > 100 customer.email ~ @example.org"
        spellCheck={false}
        value={text}
        onChange={({ target: { value } }) => {
          setText(value);
          if (value === '') apply('');
        }}
      />
      <button>Search</button>
    </form>
  );
}
