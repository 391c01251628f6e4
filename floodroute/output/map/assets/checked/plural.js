// Messages whose words depend on a number.

/**
 * The translation of a counted message in the form for `count`, with its {names} filled in.
 * {count} is written as the page's language writes numbers, unless `values` has it.
 * @param {string} one The English for a count of 1.
 * @param {string} many The English for any other.
 * @param {number} count
 * @param {Record<string, unknown>} [values]
 * @returns {string}
 */
function tn(one, many, count, values = {}) {
  const { forms, form_of_count: formOfCount } = data.plurals;
  // As in translation.py, a fraction counts as 2, and the rule repeats with the last two digits.
  const whole = Number.isInteger(count) ? Math.abs(count) : 2;
  const form = formOfCount[whole < formOfCount.length ? whole : 100 + (whole % 100)];
  const english = count === 1 ? one : many;
  const text = Object.hasOwn(forms, one) ? forms[one][form] : english;
  /** @type {Record<string, unknown>} */
  const all = { count: count.toLocaleString(data.lang), ...values };
  return text.replace(/\{(\w+)\}/g, (_, name) => String(all[name]));
}
