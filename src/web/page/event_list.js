// Events as rows, and keeping a list of them up to date.

import {tagLink} from './address.js';
import {badge, h} from './dom.js';
import {clockText, dateText, DAY, HOUR, MINUTE, sentence, whole} from './format.js';
import {findInput, now, plant} from './plant.js';

/** @import {PlantEvent} from './api.js' */

/** @typedef {PlantEvent[] | Error | null} LoadedEvents Null while they are on their way. */

/** Syslog's. */
export const PRIORITY = {error: 3, warning: 4, notice: 5};

/** @param {{priority: number}} event */
export function eventKind({priority}) {
  return priority <= PRIORITY.error ? 'fault' : priority === PRIORITY.warning ? 'warning' : 'note';
}

const KIND_NAMES = {fault: 'Error', warning: 'Warning', note: 'Note'};

/** @param {number} time */
function dayName(time) {
  const day = dateText(time);
  return day === dateText(now()) ? `Today, ${day}` : day === dateText(now() - DAY) ? `Yesterday, ${day}` : day;
}

/**
 * The trend around an input's event, at a length that shows it. False if the input has another tag now.
 * @param {PlantEvent} event
 */
export function eventLink(event) {
  return findInput(event.receiver, event.input)?.label === event.label &&
    tagLink(event, Math.abs(now() - event.time_ms) > 10 * MINUTE ? {to: event.time_ms + HOUR / 2, span: HOUR} : {});
}

/** @param {PlantEvent} event */
export function eventText({kind, text}) {
  return kind === 'daemon' ? text : sentence(text);
}

/** @param {PlantEvent} event */
function eventRow(event) {
  const kind = eventKind(event);
  const href = eventLink(event);
  return h(href ? 'a.event' : '.event', {href},
    h('time', clockText(event.time_ms), h('small', `.${String(event.time_ms % 1000).padStart(3, '0')}`)),
    badge(kind, h('span', KIND_NAMES[kind])),
    h('span.text', eventText(event)),
    // Only an input's line stands for one kind of message.
    event.count > 1 && h('span.times', event.input ? `${whole(event.count)} times` : `latest of ${whole(event.count)}`));
}

/**
 * @param {LoadedEvents} events
 * @param {string} textForNone
 */
export function eventRows(events, textForNone) {
  if (events instanceof Error) return h('p.line-problem', `The events cannot be read: ${events.message}`);
  if (!events?.length) return h('p.empty', events ? textForNone : 'Loading…');
  return events.map((event, index) => [
    (index === 0 || dateText(event.time_ms) !== dateText(events[index - 1].time_ms)) && h('h3.day', dayName(event.time_ms)),
    eventRow(event),
  ]);
}

/**
 * Keeps the result of `load` fresh, one request at a time.
 * `check` loads again if `interval` has passed, or if there are new events and `soonest` has.
 * @template Result
 * @param {() => Promise<Result>} load
 * @param {(result: Result | Error) => void} onResult
 * @param {{interval: () => number, soonest?: number}} times
 */
export function reloader(load, onResult, {interval, soonest = 0}) {
  let loadedAt = -Infinity;
  /** @type {number | null | undefined} */
  let latestEvent = null;
  /** @type {object | null} */
  let current = null;

  async function reload() {
    const request = current = {};
    loadedAt = performance.now();
    latestEvent = plant.answer?.latest_event;
    const result = await load().catch((/** @type {Error} */ error) => error);
    if (request !== current) return;
    current = null;
    if (result instanceof Error) latestEvent = null;
    onResult(result);
  }

  function check() {
    const waited = performance.now() - loadedAt;
    const news = latestEvent !== plant.answer?.latest_event && waited >= soonest;
    if (!current && (news || waited >= interval())) reload();
  }

  return {reload, check, close: () => { current = {}; }};
}
