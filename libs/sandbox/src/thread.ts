import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from 'node:worker_threads';
import { limits, type ScriptOutcome } from '@millrace/contracts';
import { decodeOutcome, failure } from './codec';
import { type Allowance, FULL, MEMORY_BYTES } from './limits';

/** What `thread/worker.mjs` answers. */
export interface Reply {
  output?: string;
  exceeded?: 'steps' | 'time' | 'memory' | 'stack';
  /** The sandbox itself failed. */
  defect?: string;
}

/** The thread keeps its own time limit. This one is for a thread that does not start or answer. */
const NO_ANSWER_MS = 60_000;
const NO_ANSWER: Reply = { defect: 'it gave no answer' };

const EXCEEDED = {
  steps: 'it takes too many steps, and may never end',
  time: `it runs for more than ${FULL.ms / 1000} seconds`,
  memory: `it needs more than ${MEMORY_BYTES / 2 ** 20} MiB of memory`,
  stack: 'it nests calls too deeply',
};

export function outcomeOf({ output, exceeded, defect }: Reply): ScriptOutcome {
  if (output !== undefined) return decodeOutcome(output);
  return failure(exceeded ? EXCEEDED[exceeded] : `the sandbox stopped (${defect})`);
}

interface Started {
  worker: Worker;
  port: MessagePort;
  signal: Int32Array;
}

/** A thread that runs one script at a time. It starts, and loads QuickJS, at its first script. */
export class SandboxThread {
  private started?: Started;

  run(input: string, allowance: Allowance): Promise<Reply> {
    const { worker, port } = this.send(input, allowance);
    return new Promise((resolve) => {
      const finish = (reply: Reply): void => {
        clearTimeout(timer);
        port.off('message', finish);
        worker.off('error', fail);
        resolve(this.checked(reply));
      };
      const fail = (error: Error): void => finish({ defect: error.message });
      const timer = setTimeout(finish, NO_ANSWER_MS, NO_ANSWER);
      port.on('message', finish);
      worker.on('error', fail);
    });
  }

  /** Blocks the calling thread. */
  runSync(input: string, allowance: Allowance): Reply {
    const { port, signal } = this.send(input, allowance);
    const deadline = performance.now() + NO_ANSWER_MS;
    for (let seen = Atomics.load(signal, 0); ; seen = Atomics.load(signal, 0)) {
      const received = receiveMessageOnPort(port);
      if (received) return this.checked(received.message as Reply);
      const left = deadline - performance.now();
      if (left <= 0) return this.checked(NO_ANSWER);
      Atomics.wait(signal, 0, seen, left);
    }
  }

  stop(): void {
    void this.started?.worker.terminate();
    this.started = undefined;
  }

  private checked(reply: Reply): Reply {
    if (reply.defect !== undefined) this.stop();
    return reply;
  }

  private send(input: string, allowance: Allowance): Started {
    const started = (this.started ??= this.start());
    started.port.postMessage({ input, ...allowance });
    return started;
  }

  private start(): Started {
    const { port1: port, port2 } = new MessageChannel();
    const signal = new Int32Array(new SharedArrayBuffer(4));
    const sizes = { memoryBytes: MEMORY_BYTES, outputBytes: limits.variablesBytes };
    const worker = new Worker(new URL('thread/worker.mjs', import.meta.url), {
      workerData: { port: port2, signal, ...sizes },
      transferList: [port2],
      execArgv: [],
      env: {},
    });
    worker.on('error', () => {
      if (this.started?.worker === worker) this.started = undefined;
    });
    worker.unref();
    return { worker, port, signal };
  }
}
