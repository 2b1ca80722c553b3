// The PLC's program and the plant that it drives, written from docs/plc-interface.md alone.
// Keep it so: its worth as a test is that it shares nothing with the controller.

const [PICKUP, DELIVER, RESET, LABEL] = [1, 2, 3, 4];
const [NORTH, SOUTH] = [1, 2];
const [AUTOMATIC, READY] = [1, 3];
const [STOP_PRESSED, HALF_WAY, STOP_RELEASED] = [1, 2, 3];
const LEASE_BEATS = 30;
const TOLERANCE_MM = 50;

const RESULTS = {
  done: 1, "bad checksum": 10, expired: 11, "not ready": 12, invalid: 13, "deck forbids": 14,
  interrupted: 20, "source empty": 22, "wrong container": 23, jammed: 30,
};
// What a correct controller never causes, in a plant whose queues match its requests.
const REFUSALS = ["invalid", "deck forbids", "source empty", "wrong container"];

export const INPUTS = Object.freeze({
  Claim: 0, Pulse: 0, Ack: 0, Abort: 0, CmdOperation: 0, CmdStation: 0, CmdSide: 0, CmdTarget: 0,
  CmdSlots: 0, CmdMass: 0, CmdContainer: "", CmdExpiry: 0, CmdChecksum: 0, CmdSeq: 0,
});

function checksum(owner, boot, c, labels) {
  const values = [
    owner, boot, c.CmdSeq, c.CmdOperation, c.CmdStation, c.CmdSide, c.CmdTarget, c.CmdSlots,
    c.CmdMass, c.CmdExpiry,
    ...[c.CmdContainer, ...labels].flatMap((label) => [...Buffer.from(label, "utf8"), 0]),
  ];
  return values.reduce((h, v) => Math.imul(h ^ v, 16777619) >>> 0, 2166136261);
}

export class Program {
  /** `shift` gives the plant, `speed` is its seconds per real second, `log` takes records. */
  constructor(shift, speed, log) {
    Object.assign(this, { vehicle: shift.vehicle, speed, log });
    this.stations = shift.stations.map((station) => ({
      name: station.name,
      side: station.side === "north" ? NORTH : SOUTH,
      position: station.position,
      queue: shift.requests.filter((r) => r.from === station.name).map((r) => r.id),
    }));
    this.deck = []; // { label, slots }, north end first
    this.position = shift.vehicle.position;
    this.stop = 0; // or STOP_PRESSED, or STOP_RELEASED
    this.halfWay = this.jamNext = false;
    this.task = null;
    this.retained = {
      Boot: Math.floor(Date.now() / 1000) >>> 0,
      Accepted: 0, AcceptedChecksum: 0, Done: 0, Result: 0, Found: "",
    };
    this.restart();
  }

  get fault() {
    return this.halfWay && this.stop !== STOP_PRESSED ? HALF_WAY : this.stop;
  }

  restart() {
    this.retained.Boot = (this.retained.Boot + 1) >>> 0;
    this.inputs = { ...INPUTS };
    Object.assign(this, { owner: 0, heartbeat: 0, renewed: 0, pulse: 0, spareMs: 0 });
    this.halt();
  }

  pressStop() {
    this.halt();
    this.stop = STOP_PRESSED;
  }

  releaseStop() {
    if (this.stop) this.stop = STOP_RELEASED;
  }

  /** The button on the vehicle. Whoever presses it has rolled a stuck container back. */
  resetLocally() {
    if (this.stop !== STOP_PRESSED) [this.stop, this.halfWay] = [0, false];
  }

  scan(elapsedMs) {
    const { inputs, retained } = this;
    this.spareMs += elapsedMs;
    this.heartbeat = (this.heartbeat + Math.floor(this.spareMs / 100)) >>> 0;
    this.spareMs %= 100;

    if (inputs.Pulse !== this.pulse) {
      this.pulse = inputs.Pulse;
      this.owner ||= inputs.Claim;
      if (this.owner === inputs.Claim) this.renewed = this.heartbeat;
    }
    if ((this.heartbeat - this.renewed) >>> 0 > LEASE_BEATS) this.owner = 0;

    if (inputs.Ack === retained.Done) retained.Result = 0;

    if (this.task && inputs.Abort === retained.Accepted) this.halt();
    if (this.task) this.advance((elapsedMs / 1000) * this.speed);

    if (!this.task && !retained.Result && this.owner && inputs.CmdSeq > retained.Accepted) {
      this.take({ ...inputs });
    }
  }

  /** The tags below `Change`. */
  status() {
    const slots = Array.from({ length: this.vehicle.capacity }, (_, i) => this.deck[i]);
    return {
      ...this.retained, Owner: this.owner, Mode: AUTOMATIC, Fault: this.fault,
      DeckCount: this.deck.length, Deck: slots.map((held) => held?.label ?? ""),
      Stations: Uint16Array.from(this.stations, () => READY),
    };
  }

  take(command) {
    const { CmdSeq, CmdChecksum } = command;
    Object.assign(this.retained, { Accepted: CmdSeq, AcceptedChecksum: CmdChecksum, Found: "" });
    const outcome = this.check(command);
    if (outcome) return this.end(outcome);
    this.task = { command, station: this.stations[command.CmdStation - 1], rolled: null };
    this.log({ started: CmdSeq, container: command.CmdContainer });
  }

  /** How the command ends without travel, if it does. */
  check(c) {
    const labels = this.deck.map((held) => held.label);
    const expected = checksum(this.owner, this.retained.Boot, c, labels);
    if (c.CmdChecksum !== expected) return "bad checksum";
    if (((this.heartbeat - c.CmdExpiry) | 0) > 0) return "expired";
    if (c.CmdOperation === RESET) {
      if (this.stop === STOP_RELEASED) this.stop = 0;
      return this.fault ? "not ready" : "done";
    }
    if (c.CmdOperation === LABEL) {
      const held = this.deck[c.CmdStation - 1];
      if (held) held.label = c.CmdContainer;
      return held ? "done" : "invalid";
    }
    if (this.fault) return "not ready";
    const station = this.stations[c.CmdStation - 1];
    if (![PICKUP, DELIVER].includes(c.CmdOperation)) return "invalid";
    if (station?.side !== c.CmdSide) return "invalid";
    if (Math.abs(station.position * 1000 - c.CmdTarget) > TOLERANCE_MM) return "invalid";
    const used = this.deck.reduce((sum, held) => sum + held.slots, 0);
    const possible =
      c.CmdOperation === PICKUP
        ? used + c.CmdSlots <= this.vehicle.capacity
        : labels.at(c.CmdSide === NORTH ? 0 : -1) === c.CmdContainer;
    return possible ? null : "deck forbids";
  }

  advance(seconds) {
    const { task } = this;
    const { command, station } = task;
    const pickup = command.CmdOperation === PICKUP;
    if (task.rolled === null) {
      const [ahead, step] = [station.position - this.position, this.vehicle.max_speed * seconds];
      if (Math.abs(ahead) > step) {
        this.position += Math.sign(ahead) * step;
        return;
      }
      this.position = station.position;
      if (pickup && !station.queue.length) return this.end("source empty");
      if (pickup && station.queue[0] !== command.CmdContainer) {
        this.retained.Found = station.queue[0];
        return this.end("wrong container");
      }
      task.rolled = 0;
      return;
    }
    if (this.jamNext) return this.halt();
    task.rolled += seconds;
    if (task.rolled < this.vehicle.transfer_time) return;
    const north = station.side === NORTH;
    const held = pickup
      ? { label: station.queue.shift(), slots: command.CmdSlots }
      : this.deck[north ? "shift" : "pop"]();
    if (pickup) this.deck[north ? "unshift" : "push"](held);
    this.log({ action: pickup ? "pickup" : "deliver", request: held.label, station: station.name });
    this.end("done");
  }

  halt() {
    if (!this.task) return;
    [this.halfWay, this.jamNext] = [this.task.rolled !== null, false];
    this.end(this.halfWay ? "jammed" : "interrupted");
  }

  end(outcome) {
    Object.assign(this.retained, { Result: RESULTS[outcome], Done: this.retained.Accepted });
    this.task = null;
    const kind = REFUSALS.includes(outcome) ? "refused" : "ended";
    this.log({ [kind]: outcome, seq: this.retained.Done });
  }
}
