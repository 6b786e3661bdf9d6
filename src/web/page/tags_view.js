// All inputs. Only the rows in sight exist, so 7,904 cost no more than 30.

import {remember, tagLink} from './address.js';
import {MOST_SERIES} from './chart.js';
import {choice, h, render, searchBox} from './dom.js';
import {count, setting, whole} from './format.js';
import {forcedAlarms, groupInputs, inDoubt, otherBadges, rangeBar, stateBadge, stateOfFlags, stateReason, valueView} from './input_state.js';
import {plant} from './plant.js';

/** @import {Address} from './address.js' */
/** @import {View} from './app.js' */
/** @import {Child} from './dom.js' */
/** @import {Group} from './input_state.js' */
/** @import {Input} from './plant.js' */

const ROW_HEIGHT = 56; // as in views.css
const ROWS_OUT_OF_SIGHT = 10;
/** @type {[key: 'all' | Group, name: string][]} */
const GROUP_NAMES = [['all', 'All'], ['alarms', 'High or low'], ['faults', 'Faulty'], ['doubts', 'In doubt'],
  ['forced', 'Forced'], ['spare', 'Spare']];

/** @param {Input} input */
const keyOf = (input) => `${input.receiver}/${input.input}`;

/**
 * `selector` goes in front of it, in the tag list.
 * @param {Input} input
 * @param {Child} [selector]
 */
export function tagRow(input, selector) {
  const reason = stateReason(input);
  return h(`.tag-row.is-${stateOfFlags(input.flags).kind}`, selector,
    h('a', {href: tagLink(input)},
      h('span.name', h('b', input.name), h('small', {title: reason}, otherBadges(input), [input.description, reason].filter(Boolean).join(' · '))),
      h('span.state', stateBadge(input)),
      valueView(input),
      rangeBar(input),
      h('span.limit', setting(input.low_limit)),
      h('span.limit', setting(input.high_limit)),
      h('span.place', keyOf(input), h('small', input.type))));
}

/**
 * @param {Address} address
 * @returns {View}
 */
export function tagsView({parameters}) {
  const settings = {
    search: parameters.get('search') ?? '',
    group: GROUP_NAMES.find(([key]) => key === parameters.get('group'))?.[0],
    receiver: Number(parameters.get('receiver')) || null,
  };
  /** @type {Map<string, Input>} */
  const selected = new Map();
  const [filters, rows] = [h('.filters'), h('.tag-rows')];
  /** @type {Input[]} */
  let shown = [];

  /** @param {Partial<typeof settings>} changes */
  function change(changes) {
    remember(Object.assign(settings, changes));
    scrollTo(0, 0);
    update();
  }

  /** @param {Input} input */
  function selector(input) {
    const checked = selected.has(keyOf(input));
    return h('label.select', h('input', {
      type: 'checkbox', checked, disabled: !checked && selected.size === MOST_SERIES, 'aria-label': `Chart ${input.name}`,
      onclick: () => {
        if (!selected.delete(keyOf(input))) selected.set(keyOf(input), input);
        update();
      },
    }));
  }

  function showRows() {
    const above = Math.floor(-rows.getBoundingClientRect().top / ROW_HEIGHT) - ROWS_OUT_OF_SIGHT;
    const first = Math.min(Math.max(above, 0), shown.length);
    const inSight = shown.slice(first, first + Math.ceil(innerHeight / ROW_HEIGHT) + 2 * ROWS_OUT_OF_SIGHT);
    rows.style.cssText = shown.length ? `padding-top: ${first * ROW_HEIGHT}px; height: ${shown.length * ROW_HEIGHT}px` : '';
    render(rows, shown.length ? inSight.map((input) => tagRow(input, selector(input))) : h('p.empty', 'No tag matches.'));
  }

  function chartButton() {
    const [first, ...others] = selected.values();
    return first && h('a.button.primary', {href: tagLink(first, {with: others.map(keyOf)})}, `Chart ${count(selected.size, 'tag')}`);
  }

  function update() {
    const words = settings.search.toLowerCase().split(/\s+/);
    const found = groupInputs(plant.inputs.filter((input) =>
      (!settings.receiver || input.receiver === settings.receiver) && words.every((word) => input.searchText.includes(word))));
    const all = Object.values(found).flat();
    const groups = {
      ...found, all, alarms: [...found.alarms, ...forcedAlarms(found).pastLimit],
      forced: [...found.forced, ...all.filter((input) => input.forceSuspended)], doubts: inDoubt(all),
    };
    shown = groups[settings.group ?? 'all'];
    // Most plants have no filters, and a phone has little room.
    const names = GROUP_NAMES.filter(([key]) => key !== 'doubts' || settings.group === key || groups.doubts.length);
    render(filters,
      choice(names.map(([key, name]) => [key, name, plant.answer?.status && h('small', whole(groups[key].length))]),
        settings.group ?? 'all', (group) => change({group})),
      settings.receiver && h('button.button', {onclick: () => change({receiver: null})}, `Receiver ${settings.receiver} only ✕`),
      chartButton());
    showRows();
  }

  const search = searchBox('Search by tag or description', settings.search, (text) => change({search: text}));
  if (matchMedia('(hover: hover)').matches) requestAnimationFrame(() => search.querySelector('input')?.focus());
  addEventListener('scroll', showRows);
  return {
    element: h('.stack', h('.toolbar.sticky', search, filters), h('section.card.tag-list',
      h('.tag-row.heading', h('span.select'), h('', h('span.name', 'Tag'), h('span.state', 'State'), h('span.value', 'Value'),
        h('span.range.none', 'In its range'), h('span.limit', 'Low'), h('span.limit', 'High'), h('span.place', 'Input'))),
      rows)),
    update,
    close: () => removeEventListener('scroll', showRows),
  };
}
