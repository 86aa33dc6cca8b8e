import type { Decision } from '@millrace/client';
import type { ReactNode } from 'react';
import { useFixed, useLive } from '../api/queries';
import { href, setParams, usePlace } from '../shell/location';
import { toWords } from '../ui/format';
import { Loaded, LoadedPage } from '../ui/loaded';
import { Fact, Page, Panel } from '../ui/page';
import { Time } from '../ui/time';
import { descriptionOf } from './description';
import { Evaluations, Outcome } from './evaluations';
import { Rules } from './rules';
import { TryIt } from './try-it';
import { useEvaluation } from './use-evaluation';

export function DecisionPage({ id: key }: { id: string }): ReactNode {
  const version = Number(usePlace().params.version) || undefined;
  const decision = useLive(['decision', key, version], (client) =>
    client.getDecision(key, { version }),
  );
  return <LoadedPage query={decision}>{(found) => <DecisionView decision={found} />}</LoadedPage>;
}

function DecisionView({ decision }: { decision: Decision }): ReactNode {
  const { key, name, version } = decision;
  const { table, expression, logic, requires } = descriptionOf(decision);
  const evaluationId = usePlace().params.evaluation;
  const chosen = useEvaluation(evaluationId);
  const isOfThisTable = chosen.data?.version === version && chosen.data.decision_key === key;
  const evaluation = isOfThisTable ? chosen.data : undefined;
  const matched = evaluation?.matched_rules.filter((rule) => rule.decision === key) ?? [];

  const facts = (
    <>
      <Fact label="Key">
        <code>{key}</code>
      </Fact>
      {table && (
        <Fact label="Hit policy">
          {toWords([table.hitPolicy, table.aggregation].filter(Boolean).join(', '))}
        </Fact>
      )}
      <Fact label="Deployed">
        <Time at={decision.deployed_at} />
      </Fact>
      {requires.map((required) => (
        <Fact key={required} label="Requires">
          <Required name={required} />
        </Fact>
      ))}
    </>
  );

  return (
    <Page
      title={name || key}
      above={<a href={href(['decisions'])}>Decisions</a>}
      facts={facts}
      actions={<VersionChoice decision={decision} />}
    >
      <div className="beside">
        <div className="stack">
          <Panel title={table ? 'Rules' : toWords(logic ?? 'No logic')}>
            {table && <Rules table={table} matched={matched.map(({ index }) => index)} />}
            {expression !== null && <pre className="expression">{expression}</pre>}
            {!table && expression === null && (
              <p className="none">The console draws only tables and literal expressions.</p>
            )}
          </Panel>
          <Panel title="Evaluations" className="evaluations">
            <Evaluations decisionKey={key} selected={evaluationId} />
          </Panel>
        </div>
        <div className="stack">
          <Panel title="Try it" className="padded">
            <TryIt key={decision.id} decision={decision} />
          </Panel>
          {evaluationId && (
            <Loaded key={evaluationId} query={chosen}>
              {() => evaluation && <Outcome evaluation={evaluation} />}
            </Loaded>
          )}
        </div>
      </div>
    </Page>
  );
}

/** A link if it is a decision. A knowledge model has no page. */
function Required({ name }: { name: string }): ReactNode {
  const found = useFixed(['is decision', name], (client) =>
    client.listDecisions({ key: name, limit: 1 }),
  );
  return found.data?.total ? <a href={href(['decisions', name])}>{name}</a> : name;
}

function VersionChoice({ decision: { key, version } }: { decision: Decision }): ReactNode {
  const latest = useLive(['decision', key, undefined], (client) => client.getDecision(key)).data;
  const count = Math.max(latest?.version ?? 0, version);
  return (
    <select
      aria-label="Version"
      value={version}
      onChange={(event) => setParams({ version: event.target.value, evaluation: undefined })}
    >
      {Array.from({ length: count }, (_, index) => (
        <option key={index} value={count - index}>
          Version {count - index}
        </option>
      ))}
    </select>
  );
}
