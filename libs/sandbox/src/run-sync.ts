import type { RunScript } from '@millrace/contracts';
import { encodeCall } from './codec';
import { FULL } from './limits';
import { outcomeOf, SandboxThread } from './thread';

const thread = new SandboxThread();

/** For tests, simulations and the command line. It blocks, so a server must use a `ScriptPool`. */
export const runScript: RunScript = (call) => outcomeOf(thread.runSync(encodeCall(call), FULL));
