import type { Specific } from '../model/description';
import type { Reader } from './reader';

export function readComplexGateway(reader: Reader): Specific {
  const activationCondition = reader.formulaIn(reader.child('activationCondition'));
  if (activationCondition?.needs) {
    reader.fault('An activation condition cannot be a script or call Java code. Write it in FEEL.');
  }
  return { kind: 'complexGateway', activationCondition };
}

export function readEventBasedGateway(reader: Reader): Specific {
  return {
    kind: 'eventBasedGateway',
    instantiates: reader.flag('instantiate', false),
    isParallel: reader.attribute('eventGatewayType') === 'Parallel',
  };
}
