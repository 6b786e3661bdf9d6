// Is all well? If not, what is wrong, where, and what to do. And what happened in the last day.

import {link, tagLink} from './address.js';
import {card, h, icon, render} from './dom.js';
import {count, whole} from './format.js';
import {forcedAlarms, groupInputs, onBackup, stateOfFlags} from './input_state.js';
import {lastDay} from './last_day.js';
import {FLAG, plant} from './plant.js';
import {awaitsFirstPoll, onlyListens, roleCards} from './ports.js';
import {causeRow, currentCauses, problemCount, unlistedCauses, worstKind} from './problems.js';
import {signalPath} from './signal_path.js';
import {tagRow} from './tags_view.js';

/** @import {Cause, Status} from './api.js' */
/** @import {View} from './app.js' */
/** @import {Kind} from './dom.js' */
/** @import {Group, Groups} from './input_state.js' */
/** @import {Input} from './plant.js' */

const MOST_PROBLEMS = 5;
const MOST_NAMES = 6;
const MOST_ROWS = 8;

/**
 * @param {Status} status
 * @param {Cause[]} causes
 * @param {Groups} groups
 * @returns {[kind: Kind, title: string, text: string]}
 */
function headline(status, causes, groups) {
  const {alarms, faults} = groups;
  const forced = Object.values(forcedAlarms(groups)).flat();
  if (plant.lost) return ['old', 'The state of the plant is not known', 'Below is how it last was.'];
  const backedUp = onBackup(plant.inputs);
  const tags = [
    faults.length && `${count(faults.length, 'tag has', 'tags have')} no measurement`,
    backedUp.length && count(backedUp.length, 'tag is on its backup', 'tags are on their backups'),
    alarms.length && `${count(alarms.length, 'tag is', 'tags are')} past a limit`,
    forced.length && `${count(forced.length, 'forced tag is', 'forced tags are')} in alarm`,
  ].filter(Boolean).join(', and ');
  const problems = problemCount(causes);
  const notices = causes.filter(({input}) => !input).length;
  if (problems) return [worstKind(causes) ?? 'fault', `${problems} to attend to`, tags ? `${tags}.` : 'No tag is in alarm.'];
  if (tags) return ['warning', tags, notices ? `There ${notices > 1 ? 'are' : 'is'} also ${count(notices, 'notice')}.` : 'The daemon has no other problem.'];
  if (causes.length) return ['notice', `${count(causes.length, 'notice')} to read`, 'No tag is in alarm.'];
  if (awaitsFirstPoll(status)) return ['notice', 'No master has polled', 'None has since the daemon started. Check the master and its cable. No tag is in alarm.'];
  if (onlyListens(status)) return ['listen', 'This box only listens', 'It answers no master. No tag is in alarm.'];
  return ['good', 'All is well', 'Every transmitter is heard, every port is open, and no tag is in alarm.'];
}

/**
 * A tag whose own sensor is at fault comes before the many that one failed transmitter takes with it.
 * @param {Groups} groups
 */
function abnormalInputs({faults, alarms, doubts, forced}) {
  /** @param {Input} input */
  const isShared = ({flags}) => flags & (FLAG.failed | FLAG.awaited | FLAG.gateClosed);
  return [...faults.filter((input) => !isShared(input)), ...alarms, ...doubts, ...forced, ...faults.filter(isShared)];
}

/**
 * On a phone, the list of these is several screens down.
 * @param {Input[]} inputs
 */
function tagNames(inputs) {
  return inputs.length > 0 && !plant.lost && h('.tag-names',
    inputs.slice(0, MOST_NAMES).map((input) => {
      const {kind, text} = stateOfFlags(input.flags);
      return h(`a.badge.${kind}`, {href: tagLink(input)}, icon(kind), h('b', input.name), text.toLowerCase());
    }),
    inputs.length > MOST_NAMES && h('a.more', {href: link('tags')}, `and ${whole(inputs.length - MOST_NAMES)} more`));
}

/**
 * @param {Status} status
 * @param {Cause[]} causes
 * @param {Groups} groups
 */
function summary(status, causes, groups) {
  const [kind, title, text] = headline(status, causes, groups);
  /** @type {(number: number, name: string, group: Group | null, own: string) => HTMLElement} */
  const figure = (number, name, group, own) => h(`a.figure.${number && !plant.lost ? own : 'none'}`, {href: link('tags', {group})},
    h('b', plant.lost ? '?' : whole(number)), h('span', name));
  return h(`section.card.summary.${kind}`,
    h('.headline', icon(kind), h('', h('h1', title), h('p', text))),
    h('.figures',
      figure(groups.normal.length + groups.alarms.length + groups.doubts.length, 'live', null, 'live'),
      figure(groups.alarms.length + forcedAlarms(groups).pastLimit.length, 'high or low', 'alarms', 'warning'),
      figure(groups.faults.length, 'faulty', 'faults', 'fault'),
      figure(groups.forced.length, 'forced', 'forced', 'forced')),
    tagNames(abnormalInputs(groups)));
}

/** @returns {View} */
export function overviewView() {
  const [top, attention] = [h('.stack'), h('')];
  const [path, day] = [signalPath(), lastDay()];
  const pathCard = h('.path', card('Signal path', null, path.element));
  let allProblems = false;

  /** @param {Cause[]} causes */
  function problemList(causes) {
    const more = () => {
      allProblems = !allProblems;
      update();
    };
    return causes.length > 0 && h('section.card.problems',
      causes.slice(0, allProblems ? Infinity : MOST_PROBLEMS).map(causeRow),
      allProblems && unlistedCauses() > 0 && h('p.hint', `${whole(unlistedCauses())} more are not listed. None of them is worse than these.`),
      causes.length > MOST_PROBLEMS && h('.pages', h('button.button', {onclick: more}, allProblems ? 'Show fewer' : `Show all ${causes.length}`)));
  }

  function update() {
    day.update();
    const status = plant.answer?.status;
    const causes = currentCauses();
    pathCard.hidden = !status;
    if (!status) {
      render(top, problemList(causes));
      render(attention, card('Tags', h('a', {href: link('tags')}, 'All tags'),
        h('p.empty', 'Their values are not known without the daemon. Their trends can still be opened.')));
      return;
    }
    const groups = groupInputs(plant.inputs);
    const abnormal = abnormalInputs(groups);
    render(top, summary(status, causes, groups), problemList(causes), roleCards(status, causes));
    path.update(status, causes);
    render(attention, card('Tags that need attention',
      h('a', {href: link('tags')}, abnormal.length > MOST_ROWS ? `All ${whole(abnormal.length)}` : 'All tags'),
      h('.tag-list.brief', abnormal.length ? abnormal.slice(0, MOST_ROWS).map((input) => tagRow(input))
        : h('p.empty', plant.lost ? 'This is not known.' : 'No tag is in alarm, faulty or forced.'))));
  }

  return {
    element: h('.stack.overview', top, pathCard, h('.halves', attention, day.element)),
    update,
    close: day.close,
  };
}
