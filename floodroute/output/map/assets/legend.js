// The legend lists only what is on the map.

function lineSample(style) {
  const canvas = el("canvas.fr-sample", { width: 56, height: 28 });
  const context = canvas.getContext("2d");
  context.scale(2, 2);
  strokeLines(context, [[4, 7, 24, 7]], { ...style, width: Math.min(style.width, 7) }, 1, 0, 0, 1);
  return canvas;
}

const legendKey = (style, label) => el("div.fr-key", null, lineSample(style), label);
const signKey = (kind, label, text) => el("div.fr-key", null, el("span.fr-sample", null, el(`span.fr-site.${kind}`, null, text)), label);

class Legend {
  constructor(map) {
    this.map = map;
    this.node = el("details.fr-card.fr-legend", { open: innerWidth > 1000 && innerHeight > 560 }, el("summary", null, t("Legend")));
  }

  /** Adds an entry, with a checkbox for its layer if it has one. Gives the function that sets its keys, or hides it. */
  entry(label, layer) {
    const onchange = ({ target }) => (target.checked ? layer.addTo(this.map) : layer.remove());
    const keys = el("div.fr-keys");
    const node = el("div.fr-layer", { hidden: true }, layer && el("label", null, el("input", { type: "checkbox", checked: true, onchange }), label), keys);
    layer?.addTo(this.map);
    this.node.append(node);
    const show = (isThere, ...shown) => {
      node.hidden = !isThere;
      fill(keys, isThere && shown);
    };
    return Object.assign(show, { untick: () => node.querySelector("input:checked")?.click() });
  }
}
