// What is wrong now. The daemon works out the causes; the page adds only the trouble of its own history.

import {h, icon} from './dom.js';
import {count, durationText, sentence, timeText} from './format.js';
import {now, plant} from './plant.js';

/** @import {Cause, Live} from './api.js' */
/** @import {Kind} from './dom.js' */

const FORCE_KINDS = new Set(['forced', 'force-suspended']);

/**
 * One line, since damage can be what stops the saving.
 * @param {Live['history']} history
 * @returns {Cause[]}
 */
function historyCauses({problem, damage}) {
  /** @type {(text: string, advice: string) => Cause[]} */
  const cause = (text, advice) => [{kind: 'history', severity: 'warning', text: `the history is ${text}`, advice}];
  if (damage) {
    return cause(problem ? `damaged, and not all of it is being saved: ${problem}` : `damaged: ${damage}`,
      'Charts mark what cannot be read. Check the disk before it loses more.');
  }
  return problem ? cause(`not being saved: ${problem}`, 'Values and events wait in memory until that is mended.') : [];
}

/**
 * The worst first. The notices of single inputs come last, since the lists of tags show those too.
 * @returns {Cause[]}
 */
export function currentCauses() {
  if (!plant.answer) return [];
  /** @param {Cause} cause */
  const rank = ({severity, input}) => ({fault: 0, warning: 1, notice: input ? 3 : 2})[severity];
  return [...plant.answer.status?.causes ?? [], ...historyCauses(plant.answer.history)].sort((a, b) => rank(a) - rank(b));
}

/**
 * @param {Cause} cause
 * @returns {Kind}
 */
export function causeKind({kind, severity}) {
  return FORCE_KINDS.has(kind) ? 'forced' : severity;
}

/**
 * That of the worst, in a part of currentCauses(). Null if there is none.
 * @param {Cause[]} causes
 */
export function worstKind([worst]) {
  return worst ? causeKind(worst) : null;
}

/**
 * "2 problems", which leaves out the notices. Null if there is none.
 * @param {Cause[]} causes
 */
export function problemCount(causes) {
  const number = causes.filter(({severity}) => severity !== 'notice').length;
  const cutShort = number === causes.length && unlistedCauses() > 0;
  return number ? `${cutShort ? 'At least ' : ''}${count(number, 'problem')}` : null;
}

export function unlistedCauses() {
  const status = plant.answer?.status;
  return status?.causes ? status.cause_count - status.causes.length : 0;
}

/** @param {Cause} cause */
export function causeRow(cause) {
  const {text, advice, since, input, affected_inputs: affected} = cause;
  const start = since ? Date.parse(since) : null;
  const details = [
    start != null && `Since ${timeText(start, now())}${plant.lost ? '' : `, for ${durationText(now() - start)}`}`,
    !input && affected && `affects ${count(affected, 'tag')}`,
  ];
  return h(`.problem.${causeKind(cause)}`, icon(causeKind(cause)),
    h('', h('b', sentence(text)), h('p', sentence(advice)), h('small', details.filter(Boolean).join(' · '))));
}
