import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { prepare, simulate } from '../src';
import { boundary, catching, inputs, model, run } from './support';

const MODEL = model(
  'start > work > split > a > end; split > end; call > endCall',
  '<exclusiveGateway id="split"/>',
  '<startEvent id="start"><dataOutputAssociation><targetRef>order</targetRef></dataOutputAssociation></startEvent>',
  '<dataObjectReference id="order" name="Order"/>',
  boundary('call', 'work', false),
);

const GLOBAL = `<s:globalConfiguration xmlns:s="http://scy.hpi.uni-potsdam.de/scylla/simModel" id="g">
<s:randomSeed>9007199254740993</s:randomSeed><s:zoneOffset>+02:00</s:zoneOffset>
<s:resourceAssignmentOrder>priority, simulationTime</s:resourceAssignmentOrder>
<s:timetables><s:timetable id="week">
<s:timetableItem from="SATURDAY" to="MONDAY" beginTime="22:00" endTime="12:00:00"/>
</s:timetable></s:timetables>
<s:resourceData>
<s:dynamicResource id="Clerk" defaultQuantity="2" defaultCost="30" defaultTimeUnit="HOURS" defaultTimetableId="week">
<s:instance name="Ada" cost="1" timeUnit="MINUTES"/>
</s:dynamicResource></s:resourceData></s:globalConfiguration>`;

const SIM = `<definitions>
<simulationConfiguration id="s" processRef="p" processInstances="20" startDateTime="2030-01-07T09:00:00.123456789">
<startEvent id="start"><arrivalRate timeUnit="MINUTES"><exponentialDistribution><mean>20</mean></exponentialDistribution></arrivalRate></startEvent>
<userTask id="work">
<duration timeUnit="MINUTES"><uniformDistribution><lower>5</lower><upper>50</upper></uniformDistribution></duration>
<resources><resource id="Clerk" amount="1"><assignmentDefinition><priority>2</priority></assignmentDefinition></resource></resources>
<boundaryEvents><boundaryEvent id="call"><eventProbability>0.5</eventProbability>
<arrivalRate timeUnit="SECONDS"><constantDistribution><constantValue>90</constantValue></constantDistribution></arrivalRate>
</boundaryEvent></boundaryEvents></userTask>
<exclusiveGateway id="split">
<outgoingSequenceFlow id="split-a"><branchingProbability>0.3</branchingProbability></outgoingSequenceFlow>
<outgoingSequenceFlow id="split-end"><branchingProbability>0.7</branchingProbability></outgoingSequenceFlow>
</exclusiveGateway>
<dataObject id="order"><field name="zone" type="string"><arbitraryFiniteProbabilityDistribution>
<entry value="north" frequency="2"/><entry value="south" frequency="1"/>
</arbitraryFiniteProbabilityDistribution></field></dataObject>
</simulationConfiguration></definitions>`;

const YAML = `seed: 9007199254740993
timeZone: +02:00
# Priorities count without being asked to.
timetables:
  week: Sat 22:00 - Mon 12:00
resources:
  Clerk: { quantity: 2, cost: 30/h, timetable: week, members: { Ada: { cost: 1/min } } }
processes:
  p:
    instances: 20
    start: 2030-01-07 09:00
    arrival: exponential(20) min
    data:
      Order.zone: choice(north=2, south)
    elements:
      work:
        duration: uniform(5, 50) min
        resources: Clerk
        priority: 2
        events:
          call: { probability: 0.5, after: 90 s }
      split:
        flows: { split-a: 0.3, split-end: 0.7 }
`;

const messageOf = (...settings) => prepare(inputs(MODEL, ...settings)).problem?.message;

describe("Scylla's files", () => {
  it('give byte-identical output to the same settings in YAML', () => {
    const result = run(MODEL, [GLOBAL, SIM]);
    expect(result).toMatchObject({ instances: 20, seed: '9007199254740993', warnings: [] });
    expect(result.traces()[0][1].values).toMatchObject({
      'time:timestamp': '2030-01-07T09:00:00.000+02:00',
      'Order.zone': expect.stringMatching(/^(north|south)$/),
    });
    expect(run(MODEL, [YAML]).files).toEqual(result.files);
  });

  it('take the zone from a region, and the seed from the simulation configuration', () => {
    const result = run(MODEL, [
      GLOBAL,
      SIM.replace('789"', '789+01:00[America/New_York]" randomSeed="-4"'),
    ]);
    expect(result.seed).toBe('-4');
    expect(result.traces()[0][0].values['time:timestamp']).toBe('2030-01-07T03:00:00.000-05:00');
  });

  it('warn of priorities that the assignment order leaves out', () => {
    expect(run(MODEL, [GLOBAL.replace('priority, ', ''), SIM]).warnings).toEqual([
      expect.stringMatching(/^settings1:4 \(work\): Priorities have no effect/),
    ]);
  });

  it('may hold unknown things, and entries for what the model lacks, with a warning', () => {
    const extra =
      '<colour/><task id="gone"><duration/></task><userTask id="work"><duration/></userTask>';
    const { warnings } = run(MODEL, [
      GLOBAL,
      SIM.replace('<userTask id="work">', `${extra}<userTask id="work" size="1">`),
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/^settings1:4: .* takes no <colour>/),
      expect.stringMatching(/^settings1:4 \(gone\): .* no element "gone"/),
      expect.stringMatching(/^settings1:4 \(work\): .* no attribute "size"/),
    ]);
  });

  it.each([
    ['<lower>5</lower>', '', /1:5 \(work\): <uniformDistribution> has no <lower>. Add/],
    [
      /uniformD/g,
      'unifomD',
      /1:5 \(work\): .* unknown distribution <unifomDistribution>. Use one of/,
    ],
    [
      '>0.3<',
      '>0,3<',
      /1:11 \(split\): <branchingProbability> is "0,3". Give a number from 0 to 1/,
    ],
    ['>0.3<', '>0.4<', /1:10 \(split\): The probabilities add up to 1.1. Lower/],
    [
      /<outgoingSequenceFlow id="split-a">.*/,
      '',
      /1:10 \(split\): The flow "split-a" has no probability/,
    ],
    [
      '<resource id="Clerk"',
      '<resource id="Clark"',
      /1:6 \(work\): There is no resource "Clark". .* Clerk/,
    ],
    ['processRef="p"', 'processRef="q"', /1:2: No model has a process "q". Use one of p/],
    ['processInstances="20"', 'processInstances="1.000"', /1:2: processInstances is "1.000"/],
    ['2030-01-07', '2030-02-30', /1:2: startDateTime is/],
    [/<startEvent.*/, '', /1:2: Nothing says how often .* <startEvent id="start">/],
    ['TimetableId="week"', 'TimetableId="weak"', /0:8: There is no timetable "weak"/],
    ['defaultQuantity="2"', 'defaultQuantity="0"', /0:8: "Clerk" has 1 named members/],
    ['priority, sim', 'urgency, sim', /0:3: .* is "urgency". Use one of priority, simulationTime/],
  ])('with %s changed to "%s" are refused by file, line and remedy', (from, to, message) => {
    expect(messageOf(GLOBAL.replace(from, to), SIM.replace(from, to))).toMatch(message);
  });
});

describe('the YAML form', () => {
  it.each([
    ['duration:', 'duraton:', /0:17: "duraton" is no setting here. Use one of duration/],
    ['50) min', '50)', /0:17: duration is .* Give a time in s, min, h or d/],
    ['(5, 50)', '(5)', /0:17: .* Write uniform\(lower, upper\)/],
    ['  work:', '  wok:', /0:16 \(wok\): .* no element "wok". Use one of .*work/],
    ['  work:', '  Work:', /0:16 \(Work\): .* Use its id, work/],
    ['choice(north=2, south)', 'north', /0:14: .* Text is written as choice\(north\)/],
    ['timetables:', '---\ntimetables:', /0:4: A second document begins here/],
    ['instances: 20', 'instances:\u00a020', /0:10: This line has a no-break space/],
    ['90 s', '-90 s', /0:21: after is "-90 s". Give a time of 0 or more/],
    ['90 s', 'uniform(1, 3) s', /0:21: "3\) s" .* put quotes around a value that has a comma/],
    ['priority: 2', 'batch: 5', /0:19: batch is "5". Write none, or settings/],
    [
      'priority: 2',
      'batch: { maxBatchSize: 2, threshold: 2, timeout: 1 h, duedate: x }',
      /0:16 \(work\): A rule has a timeout or a duedate/,
    ],
    ['30/h', '30', /0:7: cost is "30". Give an amount for each/],
    ['Sat 22', 'Sam 22', /0:5: week is "Sam". Use Mon/],
    ['    instances', '\tinstances', /0:10: This is not valid YAML/],
    ['priority: 2', 'wait: 2 min', /0:16 \(work\): A waiting time has no effect on this <task>/],
    ['priority: 2', 'batch: { threshold: 2 }', /0:16 \(work\): .* Give maxBatchSize/],
    [
      'flows: {',
      'batch: none\n        flows: { nowhere: 1,',
      /0:24: The element has no outgoing flow "nowhere"/,
    ],
  ])('with "%s" changed to "%s" is refused by line and remedy', (from, to, message) => {
    expect(messageOf(YAML.replace(from, to))).toMatch(message);
  });

  it('runs as the manual shows it', () => {
    const [, settings] = /```yaml\n([^`]*)```/.exec(readFileSync('docs/simulation.md', 'utf8'));
    const claims = model(
      'start > check > complete > print > end; complete > reply > check; withdrawn > endEarly',
      '<exclusiveGateway id="complete"/>',
      catching('reply'),
      boundary('withdrawn', 'check', true),
    )
      .replace('id="p"', 'id="claims"')
      .replace('complete-print', 'toPrint')
      .replace('complete-reply', 'toAsk');
    const { instances, abandoned, warnings } = run(claims, [settings]);
    expect([instances + abandoned, warnings]).toEqual([500, []]);
  });

  it('refuses a very long number at once', () => {
    expect(messageOf(YAML.replace('0.5', `${'1'.repeat(500_000)}x`))).toMatch(/probability is "1/);
  });

  it('takes the shifts of a timetable as a list, or with commas between them', () => {
    const filesOf = (shifts) => run(MODEL, [YAML.replace('Sat 22:00 - Mon 12:00', shifts)]).files;
    const shifts = 'Mon 09:00-10:00, Tue 09:00-12:00';
    expect(filesOf(shifts)).toEqual(filesOf(`[${shifts}]`));
  });

  it('runs a daily shift through the night', () => {
    const settings = {
      timetables: { night: 'Sun-Mon 22:00-06:00' },
      resources: { Guard: { timetable: 'night' } },
    };
    const result = run(model('start > work > end'), {
      ...settings,
      elements: { work: { duration: '8 h', resources: 'Guard' } },
    });
    expect(result.spans('work')).toEqual([`${13 * 60}-${21 * 60}`]);
  });
});

describe('damaged files', () => {
  const ODD = [
    '',
    '-1',
    '0',
    '1e999',
    '1e9',
    'NaN',
    '__proto__',
    'constructor',
    '*x',
    '[]',
    '{a: b}',
    '1,5',
    '<',
    '"',
    'work',
    'start',
  ];
  const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...ODD)), {
    minLength: 1,
    maxLength: 2,
  });

  function damaged(text, changes, word) {
    const count = text.match(word).length;
    let index = -1;
    return text.replace(
      word,
      (found) => (index++, changes.find(([at]) => at % count === index)?.[1] ?? found),
    );
  }

  const VALUES = /(?<==")[^"]*(?=")|(?<=>)[^<\n]+(?=<)/g;
  it.each([
    ['global', (changes) => inputs(MODEL, damaged(GLOBAL, changes, VALUES), SIM)],
    ['simulation', (changes) => inputs(MODEL, GLOBAL, damaged(SIM, changes, VALUES))],
    ['YAML', (changes) => inputs(MODEL, damaged(YAML, changes, /[\w.]+/g))],
    ['model', (changes) => inputs(damaged(MODEL, changes, VALUES), YAML)],
  ])('of the %s kind run, or are refused with a line', (_, make) => {
    const seen = new Set();
    fc.assert(
      fc.property(damage, (changes) => {
        const plan = prepare({ ...make(changes), instances: 2 });
        const result = plan.ok ? simulate(plan.value) : plan;
        seen.add(result.ok);
        if (result.ok) expect(result.value.summary.flow_time_mean_s ?? 0).toBeGreaterThanOrEqual(0);
        else for (const { line } of result.problem.faults) expect(line).toBeGreaterThan(0);
      }),
      { seed: 1, numRuns: 300 },
    );
    expect(seen.size).toBe(2);
  });
});
