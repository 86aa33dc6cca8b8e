import type { Instance } from '@millrace/client';
import type { ReactNode } from 'react';
import { toWords } from '../ui/format';
import { State } from '../ui/labels';

export function isRunning({ state }: Instance): boolean {
  return state === 'active' || state === 'suspended';
}

export function InstanceState({ instance }: { instance: Instance }): ReactNode {
  const { state, incidents } = instance;
  if (instance.quarantined && incidents.length > 0) {
    return <State state="incident" label="Quarantined" />;
  }
  if (state === 'active' && incidents.length > 0) {
    return <State state="incident" label="Incident" />;
  }
  return <State state={state} label={toWords(state)} />;
}
