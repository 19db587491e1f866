import { html, show, whenChanged } from "./dom.js";
import { PATH_COLOURS } from "./paths.js";

// Worse is both warmer and wider, so the order can be read without telling hues apart.
const CLASSES = [
  { colour: "#3f9fd0", width: 2.4 },
  { colour: "#ffe169", width: 3.4 },
  { colour: "#ff9736", width: 4.6 },
  { colour: "#ff3d81", width: 6 },
  { colour: "#b78cff", width: 7 },
  { colour: "#5a6a80", width: 1.8 },
];
export const CLOSED = 4, UNKNOWN = 5;

const LEGENDS = {
  speed: {
    classes: ["Flowing", "Below 70 %", "Below 45 %", "Below 25 %", "Closed", "No data"],
    note: "Speed as a share of that on the empty road. A red glow marks an alert, and ! an incident.",
  },
  reliability: {
    classes: ["Below 1.15", "To 1.30", "To 1.50", "Unreliable", null, "No history"],
    note: "The time on a bad day, one in five, over that on a normal day. This is the federal Level of Travel Time Reliability (LOTTR).",
  },
};
const MOST_LABELS = 30, MOST_MARKERS = 100, MOST_TILES = 64, TILE_ZOOM = 14, DOUBLE_CLICK_MS = 250, SPLIT_COLOUR = "#7ee2a8";
const DRAWN_WHOLE = 50_000, LINKS = { source: "links", sourceLayer: "links" };

const collection = geometries => ({ type: "FeatureCollection", features: geometries.map((geometry, at) => ({ type: "Feature", geometry, properties: { at } })).filter(feature => feature.geometry) });
const byClass = key => ["match", ["coalesce", ["feature-state", "class"], UNKNOWN], ...CLASSES.flatMap((each, at) => [at, each[key]]), CLASSES[UNKNOWN][key]];
const padding = () => innerWidth < 760 ? { top: 66, left: 44, right: 52, bottom: 20 } : 76;

const showLegend = whenChanged(mode => {
  show("legend-note", LEGENDS[mode].note);
  show("legend", LEGENDS[mode].classes.map((text, at) => {
    const swatch = html("i");
    Object.assign(swatch.style, { background: CLASSES[at].colour, height: `${CLASSES[at].width}px` });
    return text && html("li", {}, swatch, text);
  }));
});

function styleOf(network) {
  // Thinner on a dense network, until zoomed in; a very large one is thinned out instead.
  // Each direction lies on its own side of the road.
  const far = network.link_count > DRAWN_WHOLE ? 0.7 : Math.min(1, Math.max(0.3, 25 / Math.sqrt(network.link_count)));
  const scaled = value => ["interpolate", ["linear"], ["zoom"], 9, ["*", far, value], 12, ["*", far, value], 16, ["*", 1.4, value]];
  const line = (id, source, paint) => ({ id, source, type: "line", layout: { "line-cap": "round", "line-join": "round" }, paint: { "line-offset": scaled(3), ...paint } });
  const empty = { type: "geojson", data: collection([]) };
  const base = network.tiles ? { base: { type: "raster", tiles: [network.tiles], tileSize: 256 } } : {};
  const links = { type: "vector", tiles: [`${new URL("network/tiles/", location.href)}{z}/{x}/{y}`], maxzoom: TILE_ZOOM };
  return {
    version: 8,
    sources: { ...base, links, route: empty, others: empty, split: empty, paths: empty, chosen: empty, alerts: empty },
    layers: [
      ...Object.keys(base).map(id => ({ id, source: id, type: "raster", paint: { "raster-saturation": -1, "raster-opacity": 0.35 } })),
      line("chosen", "chosen", { "line-color": "#7fd4ff", "line-width": 20, "line-opacity": 0.4 }),
      line("alerts", "alerts", { "line-color": "#ff5a4f", "line-width": scaled(30), "line-blur": scaled(10), "line-opacity": 0.6 }),

      // Under the road, so that the road's own colour still shows.
      line("route", "route", { "line-color": "#ffffff", "line-width": ["interpolate", ["linear"], ["zoom"], 12, 4 + 6 * far, 16, 13] }),
      { ...line("links", "links", { "line-color": byClass("colour"), "line-width": scaled(byClass("width")) }), "source-layer": "links" },
      line("others", "others", { "line-color": "#c3cfde", "line-width": 2.5, "line-dasharray": [0.1, 2.6], "line-offset": scaled(7) }),
      line("split", "split", { "line-color": SPLIT_COLOUR, "line-width": 4, "line-offset": scaled(10) }),

      // Side by side, so that those that share a road can all be seen.
      line("paths", "paths", { "line-color": ["match", ["get", "at"], ...PATH_COLOURS.flatMap((colour, at) => [at, colour]), "#ffffff"], "line-width": 3, "line-offset": ["*", 3, ["-", ["get", "at"], 1]] }),

      // Part of the drawing, so a name takes no click. With no glyphs named, the browser's own font is used.
      {
        id: "names", source: "links", "source-layer": "links", type: "symbol", minzoom: 12,
        layout: { "symbol-placement": "line", "text-field": ["get", "name"], "text-font": ["sans-serif"], "text-size": 11, "text-offset": [0, -1.2], "text-padding": 24 },
        paint: { "text-color": "#b8c5d6", "text-halo-color": "#0c121b", "text-halo-width": 1.5 },
      },
    ],
  };
}

/** The map: links coloured by class, with a route, a chosen link and markers over them. The links come as tiles. */
export class Roads {
  #map;
  #classes = new Map();
  #markers = new Map();
  #drawn = new Map();

  /** Resolves once the map can be drawn on. `on` has link(id), ground("lon,lat"), place(id), inspects() and moved(). */
  static async open(network, on) {
    const roads = new Roads(network, on);
    await roads.#map.once("style.load");
    return roads;
  }

  constructor(network, on) {
    if (!network.bounds) throw new Error("the network has no coordinates");
    const map = this.#map = new maplibregl.Map({
      container: "map", bounds: network.bounds, fitBoundsOptions: { padding: padding(), maxZoom: 16 }, style: styleOf(network),
      attributionControl: false, dragRotate: false, touchPitch: false, maxPitch: 0, renderWorldCopies: false, fadeDuration: 0,
    });
    map.touchZoomRotate.disableRotation();
    map.keyboard.disableRotation();
    map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
    const inspect = ({ point }) => on.link(this.#linkAt(point)?.properties.link_id ?? "");

    // A click waits a moment, since the first half of a double click is meant to zoom.
    let waiting;
    map.on("click", event => event.originalEvent.detail > 1 ? clearTimeout(waiting) : waiting = setTimeout(
      () => on.inspects() ? inspect(event) : on.ground(`${event.lngLat.lng.toFixed(5)},${event.lngLat.lat.toFixed(5)}`), DOUBLE_CLICK_MS));
    map.on("contextmenu", inspect);
    const label = () => this.mark("place", this.apart(network.places.map(place => ({ at: place.location, text: place.name, click: () => on.place(place.node_id) }))));
    map.on("moveend", () => (label(), on.moved()));
    label();
  }

  /** The tiles on the screen, as /traffic takes them. */
  tiles() {
    const zoom = Math.max(0, Math.min(TILE_ZOOM, Math.floor(this.#map.getZoom()))), side = 2 ** zoom, bounds = this.#map.getBounds();
    const [from, to] = [bounds.getNorthWest(), bounds.getSouthEast()].map(corner => maplibregl.MercatorCoordinate.fromLngLat(corner));
    const span = axis => {
      const [first, last] = [from, to].map(corner => Math.max(0, Math.min(side - 1, Math.floor(corner[axis] * side))));
      return Array.from({ length: last - first + 1 }, (_, at) => first + at);
    };
    return span("x").flatMap(x => span("y").map(y => `${zoom}/${x}/${y}`)).slice(0, MOST_TILES);
  }

  /** Gives some links, by their places in the network, a class each. Only those that change are touched. */
  colour(mode, links, classOf) {
    links.forEach((id, at) => {
      const value = classOf(id, at);
      if (value === (this.#classes.get(id) ?? UNKNOWN)) return;
      this.#classes.set(id, value);
      this.#map.setFeatureState({ ...LINKS, id: id + 1 }, { class: value });
    });
    showLegend(mode);
  }

  /** Replaces the lines of "route", "others", "split", "paths", "alerts" or "chosen". */
  draw(source, geometries) {
    const data = collection(geometries), key = JSON.stringify(data);
    if (key !== this.#drawn.get(source)) this.#map.getSource(source).setData(data);
    this.#drawn.set(source, key);
  }

  /** Moves the map to some points, if they are partly off it or too small to see. */
  bringIntoView(points) {
    if (points.length === 0) return;
    const box = points.reduce((all, point) => all.extend(point), new maplibregl.LngLatBounds());
    const [from, to] = [box.getNorthWest(), box.getSouthEast()].map(corner => this.#map.project(corner));
    const { clientWidth: width, clientHeight: height } = this.#map.getCanvas(), edge = 12;
    const isInside = from.x > edge && from.y > 4 * edge && to.x < width - edge && to.y < height - edge;
    const isSmall = Math.max((to.x - from.x) / width, (to.y - from.y) / height) < (innerWidth < 760 ? 0.4 : 0.2);
    const reach = 2.5 * Math.max(to.x - from.x, to.y - from.y, 1);
    const maxZoom = isInside ? Math.min(16, this.#map.getZoom() + Math.log2(Math.min(width, height) / reach) + 0.5) : 16;
    if (!isInside || isSmall) this.#map.fitBounds(box, { padding: padding(), maxZoom, duration: 400 });
  }

  /** Draws the links of some splits, each `{ shape, share }`, with its share halfway along it. */
  split(parts) {
    const drawn = parts.filter(({ shape }) => shape.length > 1);
    const middle = shape => [0, 1].map(axis => (shape[Math.floor((shape.length - 1) / 2)][axis] + shape[Math.ceil((shape.length - 1) / 2)][axis]) / 2);
    this.draw("split", drawn.map(({ shape }) => ({ type: "LineString", coordinates: shape })));
    this.mark("share", drawn.map(({ shape, share }) => ({ at: middle(shape), text: `${Math.round(100 * share)} %`, title: `${Math.round(100 * share)} % of guided drivers are sent this way`, colour: SPLIT_COLOUR })));
  }

  /** Shows fixed routes in place of the advice, on faded roads. With none, all is as before. */
  compare(geometries) {
    this.draw("paths", geometries);
    this.#map.setPaintProperty("links", "line-opacity", geometries.length ? 0.25 : 1);
    for (const layer of ["others", "split", "route"]) this.#map.setLayoutProperty(layer, "visibility", geometries.length ? "none" : "visible");
  }

  /** Replaces the markers of a style. They are buttons, so the keyboard reaches them. Of a place only the dot takes a click. */
  mark(style, all) {
    const markers = all.length > MOST_MARKERS ? all.filter(({ at }) => this.#map.getBounds().contains(at)).slice(0, MOST_MARKERS) : all;
    const key = JSON.stringify(markers), before = this.#markers.get(style);
    if (before?.key === key) return;
    before?.shown.forEach(marker => marker.remove());
    const shown = markers.map(({ at, text, title = text, colour, click }) => {
      const element = html("button", { class: style, title, click: event => { event.stopPropagation(); click?.(); } }, html("span", {}, text));
      if (colour) element.style.background = colour;
      if (!click) element.classList.add("passive");
      const marker = new maplibregl.Marker({ element, ...style === "alert" ? { anchor: "top", offset: [0, 12] } : {} }).setLngLat(at).addTo(this.#map);
      element.setAttribute("aria-label", title);
      return marker;
    });
    this.#markers.set(style, { key, shown });
  }

  /** The markers in view whose labels would not lie on an earlier one. Zooming in makes room for the rest. */
  apart(places) {
    const kept = [], bounds = this.#map.getBounds();
    for (const place of places.filter(each => bounds.contains(each.at))) {
      const { x, y } = this.#map.project(place.at), reach = (innerWidth < 760 ? 3 : 3.5) * place.text.length + 10;
      if (kept.every(other => Math.abs(other.y - y) > 26 || Math.abs(other.x - x) > other.reach + reach)) kept.push({ place, x, y, reach });
      if (kept.length === MOST_LABELS) break;
    }
    return kept.map(each => each.place);
  }

  // The narrowest search first, since the two directions of a road lie only pixels apart.
  #linkAt({ x, y }) {
    for (const reach of [1, 4, 9, 16]) {
      const [hit] = this.#map.queryRenderedFeatures([[x - reach, y - reach], [x + reach, y + reach]], { layers: ["links"] });
      if (hit) return hit;
    }
  }
}
