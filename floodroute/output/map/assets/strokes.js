// A name runs along a street, which is many roads. Those are chained here into strokes.

/** The named lines, joined end to end where they share a name and run on: the strokes, and the first index in each. */
function chained(lines, names, indices = [...lines.keys()]) {
  const ends = new Map();
  const keyOf = (index, atEnd) => `${lines[index].at(atEnd ? -2 : 0)} ${lines[index].at(atEnd ? -1 : 1)} ${names[index]}`;
  const outward = (index, atEnd) => {
    const [x, y, u, v] = atEnd ? lines[index].slice(-4) : [2, 3, 0, 1].map((at) => lines[index][at]);
    return Math.atan2(v - y, u - x);
  };
  const named = indices.filter((index) => names[index]);
  for (const index of named) {
    for (const atEnd of [false, true]) {
      const key = keyOf(index, atEnd);
      ends.set(key, [...(ends.get(key) ?? []), [index, atEnd]]);
    }
  }
  const used = new Set();
  const pairs = (line) => Array.from({ length: line.length / 2 }, (_, at) => [line[2 * at], line[2 * at + 1]]);
  const onward = (index, atEnd) => {
    const points = [];
    for (;;) {
      const straightness = (end) => -Math.cos(outward(index, atEnd) - outward(...end));
      const [next] = ends.get(keyOf(index, atEnd)).filter((end) => !used.has(end[0]) && straightness(end) > 0.5).sort((a, b) => straightness(b) - straightness(a));
      if (!next) return points;
      used.add(next[0]);
      points.push(...(next[1] ? pairs(lines[next[0]]).reverse() : pairs(lines[next[0]])).slice(1));
      [index, atEnd] = [next[0], !next[1]];
    }
  };
  const strokes = [];
  for (const index of named) {
    if (used.has(index)) continue;
    used.add(index);
    const line = Float64Array.from([...onward(index, false).reverse(), ...pairs(lines[index]), ...onward(index, true)].flat());
    strokes.push({ index, name: names[index], line, along: distances(line) });
  }
  strokes.sort((one, other) => other.along.at(-1) - one.along.at(-1));
  return Object.assign(new LineSet(strokes.map(({ line }) => line)), { strokes });
}
