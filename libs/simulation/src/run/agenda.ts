import TinyQueue from 'tinyqueue';

export interface Appointment {
  at: number;
  /** A boundary event that is due just as its activity ends comes first. */
  isUrgent?: boolean;
  /** False once what it is about has gone. It is then dropped without moving the clock. */
  isLive(): boolean;
  keep(): void;
}

interface Entry {
  at: number;
  rank: number;
  serial: number;
  appointment: Appointment;
}

/** What the world outside the engine will do, and when. The model's own timers are the runtime's. */
export class Agenda {
  private readonly heap = new TinyQueue<Entry>(
    [],
    (a, b) => a.at - b.at || a.rank - b.rank || a.serial - b.serial,
  );
  private serial = 0;

  add(appointment: Appointment): void {
    const { at, isUrgent } = appointment;
    this.heap.push({ at, rank: isUrgent ? 0 : 1, serial: this.serial++, appointment });
  }

  get nextAt(): number {
    for (let top = this.heap.peek(); top; top = this.heap.peek()) {
      if (top.appointment.isLive()) return top.at;
      this.heap.pop();
    }
    return Infinity;
  }

  keepNext(): void {
    this.heap.pop()?.appointment.keep();
  }
}
