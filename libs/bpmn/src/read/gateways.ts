import type { Specific } from '../model/description';
import type { Reader } from './reader';

export function readComplexGateway(reader: Reader): Specific {
  const activationCondition = reader.formulaIn(reader.child('activationCondition'));
  return { kind: 'complexGateway', activationCondition };
}

export function readEventBasedGateway(reader: Reader): Specific {
  if (reader.attribute('eventGatewayType') === 'Parallel') {
    reader.fault(
      'A parallel event-based gateway cannot start a process, because nothing says which ' +
        'events belong together. Start on one of them, and catch the others by correlation key.',
    );
  }
  return { kind: 'eventBasedGateway', instantiates: reader.flag('instantiate', false) };
}
