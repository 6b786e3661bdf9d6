// What a port does for its master, which depends on its role, and a card for each role but the plain one.

import {card, facts, h} from './dom.js';
import {agoText, count, whole} from './format.js';
import {liveBadge} from './input_state.js';
import {plant} from './plant.js';
import {causeKind, worstKind} from './problems.js';

/** @import {Cause, Port, Status} from './api.js' */
/** @import {Child, Kind} from './dom.js' */

/** @typedef {[kind: Kind, text: string]} Condition */
/** @typedef {[name: string, value: Child]} Fact */

const MOST_ADDRESSES = 8;
const PAIR_KINDS = new Set([
  'follow-failed', 'standby-stopped', 'standby-not-ready', 'key-differs', 'force-differs', 'difference-confirmed', 'primary-lost-database',
  'standby-has-less', 'receiver-missing',
]);

/** @param {Status} status */
export function onlyListens({ports}) {
  return ports.length > 0 && ports.every(({role}) => role === 'listen');
}

/**
 * As after a start with the master's cable cut. A standby with no port on the shared line expects no polls.
 * @param {Status} status
 */
export function awaitsFirstPoll({ports, standby}) {
  return ports.every(({polled_age_s: age}) => age == null) && (!standby || ports.some(({role}) => role === 'standby'));
}

/** @param {Port} port */
export function polledText({polled_age_s: age}) {
  return plant.lost ? 'not known' : age == null ? 'never' : agoText(age);
}

/**
 * Those that are about this port. A difference from the unit is about each port that listens.
 * @param {Port} port
 * @param {Cause[]} causes
 */
export function portCauses({name, role}, causes) {
  return causes.filter(({port, kind}) => port === name || (role === 'listen' && kind === 'shadow-differs'));
}

/**
 * @param {Port} port
 * @param {Status} status
 * @param {Cause[]} causes
 * @returns {Condition}
 */
export function portCondition(port, {standby}, causes) {
  if (!port.open) return ['fault', 'Closed'];
  const kind = worstKind(portCauses(port, causes));
  if (port.role === 'listen') return [kind ?? 'listen', 'Listening only'];
  if (port.role === 'standby' && !standby?.ready) return ['warning', 'Not ready'];
  if (port.role === 'standby' && port.pair?.answering.standby.length) return [kind ?? 'warning', 'Standby is answering'];
  if (kind) return [kind, kind === 'notice' ? 'Notice' : 'Problem'];
  if (port.polled_age_s == null) return ['spare', 'Not polled yet'];
  return ['good', port.role === 'standby' ? 'Standing by' : 'Answering'];
}

/**
 * Why the master on this port does not get that receiver's values from this box. Null if it does.
 * @param {Port} port
 * @param {number} receiver
 */
export function whyNotServed({open, role, pair}, receiver) {
  if (!open) return 'is closed';
  if (role === 'listen') return 'only listens: its master gets the real unit’s value';
  if (role === 'answer' || pair?.answering[role].includes(receiver)) return null;
  if (role === 'standby') return 'stands by: its master gets the primary’s value';
  return pair?.answering.standby.includes(receiver) ? 'is not answering: its master gets the standby’s value' : null;
}

/** @param {number[]} addresses */
function receiversText(addresses) {
  return addresses.length > MOST_ADDRESSES ? count(addresses.length, 'receiver') : `receiver${addresses.length > 1 ? 's' : ''} ${addresses.join(', ')}`;
}

/**
 * @param {Port} port
 * @returns {Fact}
 */
function answeringFact({name, role, pair}) {
  const parts = Object.entries(pair?.answering ?? {}).filter(([, addresses]) => addresses.length)
    .map(([box, addresses]) => `the ${box} (${box === role ? 'this' : 'the other'} box), for ${receiversText(addresses)}`);
  return [`Last to answer on port ${name}`, parts.join('; ') || 'no reply has been heard'];
}

/**
 * @param {string} title
 * @param {Condition} condition
 * @param {string} text
 * @param {Fact[]} entries
 */
function roleCard(title, condition, text, entries) {
  return card(title, liveBadge(...condition), h('.role', h('p', text), facts(...entries)));
}

/** @typedef {(ports: Port[], status: Status, causes: Cause[]) => HTMLElement} RoleCard */

/** @type {RoleCard} */
function listeningCard(ports, _, causes) {
  const differences = causes.filter(({kind}) => kind === 'shadow-differs');
  const closed = ports.some(({open}) => !open);
  return roleCard('This box listens',
    closed ? ['fault', 'Port closed'] : differences.length ? [causeKind(differences[0]), 'Differs from the unit'] : ['listen', 'Listening only'],
    `It sends nothing on port ${ports.map(({name}) => name).join(' or ')}. The master there gets the real unit’s values, not those on this page.`, [
      ['Replies of the unit heard', whole(ports.reduce((sum, {overheard}) => sum + overheard, 0))],
      ['Differences', differences.length ? `in ${receiversText(differences.flatMap(({receiver}) => receiver ?? []))}` : 'none found so far'],
      ['Details', h('code', 'mtl838ctl shadow')],
    ]);
}

/**
 * That of the worst cause on those ports, or of the pair as a whole.
 * @param {Port[]} ports
 * @param {Cause[]} causes
 */
function pairKind(ports, causes) {
  return worstKind(causes.filter(({port, kind}) => ports.some(({name}) => name === port) || PAIR_KINDS.has(kind)));
}

/** @type {RoleCard} */
function primaryCard(ports, status, causes) {
  const age = status.pair?.followed_age_s;
  const kind = pairKind(ports, causes);
  const replaced = ports.some(({pair}) => pair?.answering.standby.length);
  return roleCard('This box is the primary',
    replaced ? [kind ?? 'warning', 'Standby is answering'] : kind ? [kind, 'Needs attention'] : age == null ? ['spare', 'No standby follows'] : ['good', 'A standby follows'],
    'It answers first. The standby’s own page says whether that is ready to take over.', [
      ...ports.map(answeringFact),
      ['A standby last followed it', age == null ? 'not since its start' : agoText(age)],
    ]);
}

/** @type {RoleCard} */
function standbyCard(ports, {standby}, causes) {
  // The daemon calls it ready if it would answer, though with a failed source or a closed gate that gives no values.
  const kind = causes.some(({severity, port}) => severity === 'fault' && !port) ? 'fault' : pairKind(ports, causes);
  const answering = ports.some(({pair}) => pair?.answering.standby.length);
  const {ready = false, follow = null, not_ready: notReady = []} = standby ?? {};
  const copied = follow?.age_s == null ? 'never read' : `read ${agoText(follow.age_s)}`;
  return roleCard('This box is the standby',
    !ready ? ['warning', 'Not ready'] : answering ? [kind ?? 'warning', 'Answering'] : kind ? [kind, 'Ready, but needs attention'] : ['good', 'Ready'],
    'It answers only when the primary does not. Until then the master gets the primary’s values, not those on this page.', [
      ['It will not answer for', notReady.length > 0 && receiversText(notReady.map(({receiver}) => receiver))],
      ...ports.map(answeringFact),
      ['The primary’s settings', follow ? `${copied}, at ${follow.primary}` : 'not followed over the network'],
    ]);
}

/**
 * @param {Status} status
 * @param {Cause[]} causes
 */
export function roleCards(status, causes) {
  return Object.entries({listen: listeningCard, primary: primaryCard, standby: standbyCard}).map(([role, make]) => {
    const ports = status.ports.filter((port) => port.role === role);
    return ports.length > 0 && make(ports, status, causes);
  });
}
