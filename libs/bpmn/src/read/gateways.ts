import type { Specific } from '../model/description';
import type { Reader } from './reader';

export function readComplexGateway(reader: Reader): Specific {
  const activationCondition = reader.formulaIn(reader.child('activationCondition'));
  return { kind: 'complexGateway', activationCondition };
}

export function readEventBasedGateway(reader: Reader): Specific {
  return {
    kind: 'eventBasedGateway',
    instantiates: reader.flag('instantiate', false),
    isParallel: reader.attribute('eventGatewayType') === 'Parallel',
  };
}
