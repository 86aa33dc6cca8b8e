import type { Operation } from '@millrace/client';
import type { Role } from '../api/session';

export type Action = Operation['action'];

interface ActionText {
  label: string;
  /** Followed by the number of instances. */
  verb: string;
  effect: string;
  needs: Role;
  isDangerous?: boolean;
}

export const ACTIONS: Record<Action, ActionText> = {
  resolve: {
    label: 'Resolve incidents',
    verb: 'Resolve',
    effect: 'What failed is tried again. If the cause remains, a new incident is raised.',
    needs: 'operator',
  },
  set_variables: {
    label: 'Set variables',
    verb: 'Change',
    effect: 'The other variables keep their values.',
    needs: 'operator',
  },
  modify: {
    label: 'Move tokens',
    verb: 'Modify',
    effect: 'The tokens at one element are removed, and a token is added at another.',
    needs: 'operator',
  },
  migrate: {
    label: 'Migrate',
    verb: 'Migrate',
    effect: 'Each instance moves to the version, if its tokens have a place there.',
    needs: 'operator',
  },
  suspend: {
    label: 'Suspend',
    verb: 'Suspend',
    effect: 'They rest until they are resumed.',
    needs: 'operator',
  },
  resume: { label: 'Resume', verb: 'Resume', effect: 'They run again.', needs: 'operator' },
  cancel: {
    label: 'Cancel',
    verb: 'Cancel',
    effect:
      'They end where they stand, with the instances that they called. This cannot be undone.',
    needs: 'operator',
    isDangerous: true,
  },
  erase: {
    label: 'Erase',
    verb: 'Erase',
    effect:
      'Those that have ended are erased with their histories, and with the instances that they called. This cannot be undone.',
    needs: 'admin',
    isDangerous: true,
  },
};
