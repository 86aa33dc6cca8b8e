import { times } from '../eventually';
import * as m from '../models';

/** The two messages that together start a `pair`. */
export const HALVES = ['Left', 'Right'];
/** A job's result is stored in the variable that is named as its topic. */
export const TOPICS = ['ship', 'bill'];
/** Its jobs go to the SDK's workers, on job streams. */
export const STREAMED_TOPIC = 'pack';
export const TICKS = 10;
/** The sizes of the two multi-instance activities of `fanOut`. */
export const SQUARES = 2000;
export const RATINGS = 20;

const order = m.straight(
  'order',
  m.decide('kind', 'size'),
  m.call('delegate', 'child'),
  m.catching('paid', m.message('Paid')),
  m.catching('pause', m.timer('Duration', 'PT0.1S')),
  m.job(STREAMED_TOPIC),
  m.job('ship', m.batched(3, 'name="thresholdRule" threshold="3" timeout="PT0.2S"')),
  m.throwing('tell', m.signal('Shipped')),
  m.job('bill'),
);

/** Runs a task for each number up to `count`, and collects the variable `result` of each. */
function forEach(task: string, count: number, item: string, result: string): string {
  const loop = `<multiInstanceLoopCharacteristics><extensionElements>
    <zeebe:loopCharacteristics inputCollection="=for i in 1..${count} return i" inputElement="${item}"
      outputCollection="${result}s" outputElement="=${result}"/>
  </extensionElements></multiInstanceLoopCharacteristics>`;
  return task.replace(/<\/\w+>$/, (closing) => loop + closing);
}

const fanOut = m.straight(
  'fanOut',
  forEach(m.script('square', 'square', 'n * n'), SQUARES, 'n', 'square'),
  forEach(m.decide('rating', 'size'), RATINGS, 'amount', 'rating'),
);

/** The ticks of `ticker` are spread over `expectedSeconds` from the deployment. */
export function workloadModels(expectedSeconds: number): string[] {
  // Single ticks, because a cycle rightly makes one instance for all the ticks that it missed.
  const ticks = times(TICKS, (n) => {
    const seconds = Math.ceil((expectedSeconds * (n + 1)) / TICKS);
    return m.line(m.start(m.timer('Duration', `PT${seconds}S`), `tick${n}`), m.end(`ticked${n}`));
  });
  return [
    m.sizeTable(10),
    order,
    fanOut,
    m.straight('child', m.script('count', 'calls', '(if calls = null then 0 else calls) + 1')),
    m.model('pair', m.line(m.startOnAll(HALVES), m.end())),
    m.model('tally', m.line(m.start(m.signal('Shipped')), m.end())),
    m.model(
      'watcher',
      m.line(m.start(), m.userTask('watch'), m.end()),
      m.line(m.boundary('ping', 'watch', m.signal('Ping'), false), m.end('pinged')),
    ),
    m.model('ticker', ...ticks),
  ];
}
