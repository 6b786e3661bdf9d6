// The frame around the views, and the choice of view.

import {currentAddress, link} from './address.js';
import {badge, h, icon, render} from './dom.js';
import {eventsView} from './events_view.js';
import {clockText, count, dateText, durationText, SECOND, sentence} from './format.js';
import {groupInputs} from './input_state.js';
import {linesView} from './lines_view.js';
import {overviewView} from './overview_view.js';
import {now, plant, readAt, watchPlant} from './plant.js';
import {awaitsFirstPoll, onlyListens} from './ports.js';
import {currentCauses, problemCount, worstKind} from './problems.js';
import {tagView} from './tag_view.js';
import {tagsView} from './tags_view.js';

/** @import {Address} from './address.js' */
/** @import {Live} from './api.js' */
/** @import {Kind} from './dom.js' */
/** @import {Loss} from './plant.js' */

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(answer: Live) => void} update
 * @property {() => void} [close]
 */
/** @typedef {'overview' | 'tags' | 'events' | 'lines'} Tab */

/** @type {Record<Tab, (address: Address) => View>} */
const TABS = {overview: overviewView, tags: tagsView, events: eventsView, lines: linesView};
const TAB_NAMES = /** @type {Tab[]} */ (Object.keys(TABS));
const [header, banner, main, footer] = ['header', 'banner', 'view', 'footer']
  .map((id) => /** @type {HTMLElement} */ (document.getElementById(id)));

/** @type {View | null} */
let view = null;
/** @type {Tab | null} */
let tab = null;

/** @returns {[Kind, string]} */
function verdict() {
  if (plant.lost) return ['old', 'Not live'];
  if (!plant.answer?.status) return ['old', 'Connecting'];
  const causes = currentCauses();
  const problems = problemCount(causes);
  const {alarms, faults} = groupInputs(plant.inputs);
  if (problems) return [worstKind(causes) ?? 'fault', problems];
  if (faults.length + alarms.length) return ['warning', `${count(faults.length + alarms.length, 'tag')} in alarm`];
  if (causes.length) return ['notice', count(causes.length, 'notice')];
  if (awaitsFirstPoll(plant.answer.status)) return ['notice', 'Not polled'];
  if (onlyListens(plant.answer.status)) return ['listen', 'Listening only'];
  return ['good', 'All is well'];
}

/** @param {Loss} loss */
function lossNotice({title, reason}) {
  const since = readAt();
  return h('.lost-notice', icon('fault'), h('',
    h('strong', `${title}. `,
      since ? `Nothing here is live: the values are from ${clockText(since)}, ${durationText(now() - since)} ago.` : ''),
    h('p', sentence(reason))));
}

/** @param {Live} answer */
function footerTexts({status, history}) {
  /** @param {number} bytes */
  const megabytes = (bytes) => Math.ceil(bytes / 1e6);
  return [
    status && `mtl838d ${status.version}, up ${durationText(status.uptime_s * SECOND)}`,
    `History: ${megabytes(history.bytes)} of ${megabytes(history.size_limit)} MB${
      history.oldest_ms ? `, since ${dateText(history.oldest_ms)}` : ''}`,
    `Times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}`,
    'This page can change nothing',
  ];
}

function update() {
  const [kind, text] = verdict();
  const time = readAt();
  document.title = `${text} · ${plant.answer?.host ?? 'mtl838d'}`;
  document.body.classList.toggle('lost', Boolean(plant.lost));
  render(header,
    h('a.brand', {href: link('')}, h('img', {src: 'icon.svg', alt: ''}), h('b', 'mtl838d'), h('span', plant.answer?.host)),
    h('nav', TAB_NAMES.map((name) =>
      h('a', {href: link(name), 'aria-current': name === tab && 'page'}, icon(name), sentence(name)))),
    h('time', !plant.lost && time && clockText(time)),
    h('a.verdict', {href: link('')}, badge(kind, text)));
  render(banner, plant.lost && lossNotice(plant.lost));
  if (!plant.answer) return;
  render(footer, footerTexts(plant.answer).filter(Boolean).map((part) => h('span', part)));
  view?.update(plant.answer);
}

function openView() {
  const address = currentAddress();
  const [name] = address.parts;
  view?.close?.();
  tab = name === 'tag' ? 'tags' : TAB_NAMES.find((own) => own === name) ?? 'overview';
  view = (name === 'tag' ? tagView : TABS[tab])(address);
  main.replaceChildren(view.element);
  scrollTo(0, 0);
  update();
}

addEventListener('hashchange', openView);
addEventListener('resize', update);
addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  if (tab === 'events' || currentAddress().parts[0] === 'tags') main.querySelector('input')?.focus();
  else location.hash = link('tags');
});
openView();
watchPlant(update);
