// What state an input is in, and the one place that decides how its value looks.

import {badge, h} from './dom.js';
import {quantity, setting, unitText, valueText} from './format.js';
import {FLAG, plant} from './plant.js';

/** @import {Kind} from './dom.js' */
/** @import {Input} from './plant.js' */

/** @typedef {'alarms' | 'forced' | 'faults' | 'doubts' | 'normal' | 'spare'} Group */
/** @typedef {Record<Group, Input[]>} Groups */
/** @typedef {{group: Group, kind: Kind, text: string, live?: boolean}} State */

/**
 * What the filters know of a sensor, and the master does not. An input can have several.
 * @type {(State & {flag: number})[]}
 */
const DOUBTS = [
  {flag: FLAG.onBackup, group: 'doubts', kind: 'warning', text: 'On backup'},
  {flag: FLAG.frozen, group: 'doubts', kind: 'warning', text: 'Frozen', live: true},
  {flag: FLAG.drifting, group: 'doubts', kind: 'warning', text: 'Drifting', live: true},
  {flag: FLAG.intermittent, group: 'doubts', kind: 'warning', text: 'Intermittent', live: true},
];

/**
 * In the order of the tag list. An input has the first whose flags it has.
 * @type {(State & {flag: number})[]}
 */
const STATES = [
  {flag: FLAG.forced | FLAG.open, group: 'forced', kind: 'forced', text: 'Forced open'},
  {flag: FLAG.forced | FLAG.high, group: 'forced', kind: 'forced', text: 'Forced high'},
  {flag: FLAG.forced | FLAG.low, group: 'forced', kind: 'forced', text: 'Forced low'},
  {flag: FLAG.forced, group: 'forced', kind: 'forced', text: 'Forced'},
  {flag: FLAG.failed, group: 'faults', kind: 'fault', text: 'No signal'},
  {flag: FLAG.awaited, group: 'faults', kind: 'old', text: 'Awaited'},
  // Before Open, which a scaling in the wrong data format can cause.
  {flag: FLAG.gateClosed, group: 'faults', kind: 'fault', text: 'Gate closed'},
  {flag: FLAG.open, group: 'faults', kind: 'fault', text: 'Open'},
  {flag: FLAG.inGrace, group: 'faults', kind: 'old', text: 'No data'},
  {flag: FLAG.high, group: 'alarms', kind: 'high', text: 'High', live: true},
  {flag: FLAG.low, group: 'alarms', kind: 'low', text: 'Low', live: true},
  {flag: FLAG.heldBack, group: 'doubts', kind: 'old', text: 'Held back'},
  ...DOUBTS,
  {flag: FLAG.spare, group: 'spare', kind: 'spare', text: 'Spare'},
  {flag: FLAG.recorded, group: 'normal', kind: 'old', text: 'No value'},
];
/** @type {State} */
const NORMAL = {group: 'normal', kind: 'good', text: 'Normal', live: true};
/**
 * For a flag of a later release, in a page that was left open through the upgrade.
 * @type {State}
 */
const UNKNOWN = {group: 'faults', kind: 'fault', text: 'Unknown'};

/**
 * @param {number} flags
 * @returns {State}
 */
export function stateOfFlags(flags) {
  return flags === 0 ? NORMAL : STATES.find(({flag}) => (flag & flags) === flag) ?? UNKNOWN;
}

/**
 * The inputs by group, in the order of the tag list.
 * @param {Input[]} inputs
 */
export function groupInputs(inputs) {
  /** @type {Groups} */
  const groups = {alarms: [], forced: [], faults: [], doubts: [], normal: [], spare: []};
  for (const input of inputs) groups[stateOfFlags(input.flags).group].push(input);
  return groups;
}

/**
 * The forced inputs that give the master an alarm. They are in no other group, so that each input is in one.
 * @param {Groups} groups
 */
export function forcedAlarms({forced}) {
  const open = forced.filter(({flags}) => flags & FLAG.open);
  const pastLimit = forced.filter(({flags}) => !(flags & FLAG.open) && flags & (FLAG.high | FLAG.low));
  return {open, pastLimit};
}

/**
 * Those that are on their backup or in doubt, also where an alarm or a force puts them in another group.
 * @param {Input[]} inputs
 */
export function inDoubt(inputs) {
  const mask = DOUBTS.reduce((all, {flag}) => all | flag, FLAG.heldBack);
  return inputs.filter(({flags}) => flags & mask);
}

/** @param {Input[]} inputs */
export function onBackup(inputs) {
  return inputs.filter(({flags}) => flags & FLAG.onBackup);
}

/**
 * What its one state leaves unsaid.
 * @param {Input} input
 */
export function otherBadges({flags, forceSuspended}) {
  const doubts = plant.lost ? [] : DOUBTS.filter((doubt) => doubt.flag & flags && doubt !== stateOfFlags(flags));
  return [forceSuspended && badge('forced', 'Force suspended'), doubts.map(({kind, text}) => badge(kind, text))];
}

/**
 * The state of a part of the plant, for as long as it can be believed.
 * @param {Kind} kind
 * @param {string} text
 */
export function liveBadge(kind, text) {
  return plant.lost ? badge('old', 'Old') : badge(kind, text);
}

/** @param {Input} input */
export function stateBadge(input) {
  const state = stateOfFlags(input.flags);
  return plant.lost && !(input.flags & (FLAG.spare | FLAG.recorded)) ? badge('old', 'Old') : badge(state.kind, state.text);
}

/**
 * The word that says why a value is not its own sensor's measurement. Null if it is one.
 * @param {Input} input
 */
function whyNotLive(input) {
  const state = stateOfFlags(input.flags);
  const standIn = input.flags & FLAG.onBackup ? 'backup' : input.flags & (FLAG.inGrace | FLAG.heldBack) ? 'last' : null;
  if (state.live && !standIn) return plant.lost ? 'old' : null;
  const driven = input.safety === 'upscale' || input.safety === 'downscale';
  const lost = standIn ?? (driven ? 'driven' : 'held');
  const word = state.group === 'forced' ? 'forced' : input.flags & FLAG.gateClosed ? 'withheld' : lost;
  return plant.lost ? `old, ${word}` : word;
}

/** @param {Input} input */
export function valueView(input) {
  if (input.flags & FLAG.spare || input.value == null) return h('span.value.none', '–');
  const word = whyNotLive(input);
  return h(`span.value.${word ? 'not-live' : `live.${stateOfFlags(input.flags).kind}`}`,
    word && h('small.why', `${word} `), h('b', valueText(input.value, input.unit)), ' ',
    h('small.unit', unitText(input.unit)));
}

/**
 * Why it is in its state, in a few words.
 * @param {Input} input
 */
export function stateReason(input) {
  const {kind} = stateOfFlags(input.flags);
  if (kind === 'forced' && input.force) {
    const {real, user, reason} = input.force;
    const verb = input.flags & FLAG.onBackup ? ['its backup gave', 'its backup gives'] : ['really was', 'really'];
    const truth = `${verb[plant.lost ? 0 : 1]} ${real.state === 'live' ? quantity(real.value, input.unit) : real.state}`;
    return `${input.flags & FLAG.gateClosed ? 'the gate is closed' : truth}; by ${user}${reason ? `: ${reason}` : ''}`;
  }
  if (kind === 'high' && input.high_limit != null) return `limit ${setting(input.high_limit, input.unit)}`;
  if (kind === 'low' && input.low_limit != null) return `limit ${setting(input.low_limit, input.unit)}`;
  return kind === 'fault' || input.flags & (FLAG.onBackup | FLAG.heldBack) ? input.reason : null;
}

/**
 * The range as a bar, with the alarm zones. Only a live value has a pointer on it.
 * @param {Input} input
 */
export function rangeBar(input) {
  const ends = input.range?.signal;
  if (!ends || ends[0] === ends[1] || input.flags & FLAG.spare) return h('span.range.none');
  const [bottom, top] = [Math.min(...ends), Math.max(...ends)];
  /** @param {number} value */
  const percent = (value) => (Math.min(Math.max((value - bottom) / (top - bottom), 0), 1) * 100).toFixed(1);
  return h('span.range', {title: `Range ${setting(bottom)} to ${setting(top, input.unit)}`},
    input.low_limit != null && h('i.zone', {style: `left: 0; width: ${percent(input.low_limit)}%`}),
    input.high_limit != null && h('i.zone', {style: `left: ${percent(input.high_limit)}%; right: 0`}),
    !whyNotLive(input) && input.value != null && h(`i.pointer.${stateOfFlags(input.flags).kind}`, {style: `left: ${percent(input.value)}%`}));
}
