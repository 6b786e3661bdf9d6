// The plant as mtl838-web last told of it, and whether that can still be believed.

import {ask} from './api.js';
import {SECOND} from './format.js';

/** @import {InputOutline, Live, ReceiverOutline, ReceiverState, TrendName} from './api.js' */

/**
 * @typedef {object} InputState What the page adds to an input's outline.
 * @property {number} receiver
 * @property {number} input
 * @property {number} transmitter
 * @property {string} name its label, or else its place
 * @property {string} searchText
 * @property {number | null} value
 * @property {number} flags
 * @property {boolean} forceSuspended
 */
/** @typedef {InputOutline & InputState} Input */
/** @typedef {ReceiverState & {inputs: Input[]}} Receiver */
/** @typedef {{title: string, reason: string}} Loss */

const OLD_AFTER = 4 * SECOND;
const CHANNELS = {mtl831b: 16, mtl832: 8};

/** The bits of enum value_flag, with TREND_UNREADABLE, and the page's own for an input that only the history knows. */
export const FLAG = {
  high: 1, low: 2, open: 4, failed: 8, awaited: 16, spare: 32, forced: 64, inGrace: 128, gateClosed: 256,
  unreadable: 512, onBackup: 1 << 10, heldBack: 1 << 11, frozen: 1 << 12, drifting: 1 << 13, intermittent: 1 << 14,
  recorded: 1 << 16,
};

/**
 * @typedef {object} Plant
 * @property {Live | null} answer the last one of /api/live
 * @property {Map<number, Receiver>} receivers by address
 * @property {Input[]} inputs the history's, until the daemon has answered
 * @property {Loss | null} lost null while the values are live
 * @property {number | null} viewed the receiver whose whole report is wanted
 */

/** @type {Plant} */
export const plant = {answer: null, receivers: new Map(), inputs: [], lost: null, viewed: null};

/** @type {Input[] | null} */
let recorded = null;
let failed = false;
let askedAt = [0, 0];
let listener = () => {};

// One clock can be set, and the other stands still while a laptop sleeps.
const clocks = () => [Date.now(), performance.now()];
const sinceAsked = () => Math.max(...clocks().map((time, index) => time - askedAt[index]));

/** The server's time, which is the one that the history is kept in. */
export function now() {
  return plant.answer ? Math.round(plant.answer.time_ms + sinceAsked()) : Date.now();
}

/** When the values were read, or null if they never were. */
export function readAt() {
  return plant.answer?.age_ms == null ? null : plant.answer.time_ms - plant.answer.age_ms;
}

/**
 * @param {number} receiver
 * @param {number} input
 */
export function findInput(receiver, input) {
  return recorded ? recorded.find((own) => own.receiver === receiver && own.input === input)
    : plant.receivers.get(receiver)?.inputs[input - 1];
}

/** @returns {Loss | null} */
function findLoss() {
  const {answer} = plant;
  if (failed || (answer && sinceAsked() > OLD_AFTER)) {
    return {
      title: 'This page has lost its connection',
      reason: 'mtl838-web does not answer. The daemon may well be serving its masters, but this page cannot tell.',
    };
  }
  if (answer?.daemon_problem) return {title: 'The daemon is lost', reason: answer.daemon_problem};
  if (answer?.status && !answer.status.causes) {
    return {title: 'The daemon is of an earlier release', reason: 'It does not tell this page of its problems. Restart mtl838d.'};
  }
  if (answer?.age_ms != null && answer.age_ms + sinceAsked() > OLD_AFTER) {
    return {title: 'The daemon is not answering', reason: "See 'journalctl -u mtl838d'."};
  }
  return null;
}

/**
 * @param {InputOutline} outline
 * @param {number} receiver
 * @param {number} input
 * @returns {Input}
 */
function toInput(outline, receiver, input) {
  const place = `${receiver}/${input}`;
  const name = outline.label || `Input ${place}`;
  return {
    ...outline, receiver, input, transmitter: 0, name, searchText: `${name} ${outline.description} ${place}`.toLowerCase(),
    value: null, flags: FLAG.recorded, forceSuspended: false,
  };
}

/** @param {TrendName} name */
function toRecordedInput({receiver, input, label, unit}) {
  return toInput({label, unit, description: '', type: '', safety: ''}, receiver, input);
}

/**
 * @param {ReceiverOutline} outline
 * @returns {Receiver}
 */
function toReceiver(outline) {
  const owners = outline.transmitters.flatMap(({type, transmitter}) => Array.from({length: CHANNELS[type]}, () => transmitter));
  const inputs = outline.inputs.map((input, index) => ({
    ...toInput(input, outline.address, index + 1), transmitter: owners[index],
    forceSuspended: outline.suspended_forces?.some((force) => force.input === index + 1) ?? false,
  }));
  return {...outline, inputs};
}

/** @param {Live} answer */
function take(answer) {
  for (const outline of answer.outlines) plant.receivers.set(outline.address, toReceiver(outline));
  plant.receivers = new Map(answer.readings.map(([address, values, flags]) => {
    const receiver = plant.receivers.get(address);
    if (!receiver) throw new Error(`receiver ${address} has no outline`);
    receiver.inputs.forEach((input, index) => {
      input.value = values[index];
      input.flags = flags[index];
    });
    return [address, receiver];
  }));
  plant.inputs = recorded ?? [...plant.receivers.values()].flatMap((receiver) => receiver.inputs);
  plant.answer = answer;
}

function tell() {
  plant.lost = findLoss();
  listener();
}

async function poll() {
  const began = clocks();
  let pause = SECOND;
  try {
    const parameters = {run: plant.answer?.run, since: plant.answer?.poll, receiver: plant.viewed};
    const answer = await ask('live', parameters);
    // So that the trends open without the daemon.
    recorded = answer.status ? null : recorded ?? await ask('names', {}, SECOND * 2).then((names) => names.map(toRecordedInput), () => null);
    take(answer);
    askedAt = began;
    failed = false;
    // Just after the server's next poll, so that a change shows as soon as it can.
    pause = answer.next_poll_ms + 150;
  } catch {
    failed = true;
  }
  setTimeout(poll, pause);
  tell();
}

/**
 * Calls `onChange` after each answer, and each second without one.
 * @param {() => void} onChange
 */
export function watchPlant(onChange) {
  listener = onChange;
  const checkAge = () => (plant.lost || findLoss()) && tell();
  setInterval(checkAge, SECOND / 2);
  document.addEventListener('visibilitychange', checkAge);
  poll();
}
