import type { Specific } from '../model/description';
import type { Reader } from './reader';

export function readSubProcess(reader: Reader): Specific {
  return { kind: reader.flag('triggeredByEvent', false) ? 'eventSubProcess' : 'subProcess' };
}

export function readAdHocSubProcess(reader: Reader): Specific {
  if (reader.extension('zeebe', 'taskDefinition')) {
    reader.fault(
      'A worker cannot control an ad-hoc sub-process. ' +
        'Let a task before it list the activities, and name that list in activeElementsCollection.',
    );
  }
  const adHoc = reader.extension('zeebe', 'adHoc');
  if (adHoc && reader.attribute('outputCollection', adHoc)) {
    reader.fault(
      'An ad-hoc sub-process cannot have an output collection. Use output mappings.',
      adHoc,
    );
  }
  return {
    kind: 'adHocSubProcess',
    isSequential: reader.attribute('ordering') === 'Sequential',
    selection: adHoc && reader.formula(reader.attribute('activeElementsCollection', adHoc), adHoc),
    completionCondition: reader.formulaIn(reader.child('completionCondition')),
    cancelsRemaining: reader.flag('cancelRemainingInstances', true),
  };
}
