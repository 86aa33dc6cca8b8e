/**
 * Work that is too large for one command runs in slices. The end of a slice records what is left,
 * and sends the instance a `continue` command. Other commands can come between two slices: they
 * take effect at once, and the work that they cause goes to the back of the agenda.
 */
import { limits } from '@millrace/contracts';
import type { InstanceState } from '../state/state';
import type { Step } from '../step/step';

/** Whether the instance will continue by itself, without further input. */
export function isBusy({ postponed, status }: InstanceState): boolean {
  return postponed !== undefined && status === 'active';
}

/** A repeated or outdated `continue` does nothing, so an instance never runs two series of slices. */
export function continueWork(step: Step, after: number): void {
  if (isBusy(step.state) && step.state.postponed?.after === after) step.resumePostponedWork();
}

/** Records what the command has left on the agenda. */
export function postponeRest(step: Step): void {
  const { state, agenda, worksOnAgenda } = step;
  if (state.status !== 'active' || state.version >= limits.historyEvents) return;
  for (const scope of step.scopesToRecheck) agenda.joins.add(scope.id);
  if (agenda.isEmpty) {
    if (state.postponed) step.emit({ type: 'WorkFinished' });
    return;
  }

  const changes = agenda.changes();
  if (worksOnAgenda) {
    step.isSlice = true;
    const loops = step.guard.counts(state);
    step.emit({ type: 'WorkPostponed', ...changes, chain: step.causation, loops, endsSlice: true });
  } else if (changes.urgent || changes.moves || changes.joins) {
    // Without `loops`, the count of repeated steps starts again, as after any other input.
    step.emit({
      type: 'WorkPostponed',
      ...changes,
      chain: step.causation ?? state.postponed?.chain,
    });
  }
}

/** A suspended instance runs nothing, so the work that a repair adds waits until it is resumed. */
export function postponeWhileSuspended(step: Step): void {
  if (step.state.status !== 'suspended') return;
  const changes = step.agenda.changes();
  if (changes.moves) step.emit({ type: 'WorkPostponed', ...changes });
}
