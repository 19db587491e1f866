import { html, show } from "./dom.js";
import { PATH_COLOURS } from "./paths.js";

// Worse is both warmer and wider, so the order can be read without telling hues apart.
const CLASSES = [
  { colour: "#3f9fd0", width: 2.4 },
  { colour: "#ffe169", width: 3.4 },
  { colour: "#ff9736", width: 4.6 },
  { colour: "#ff3d81", width: 6 },
  { colour: "#b78cff", width: 7 },
  { colour: "#4a586b", width: 1.5 },
];
export const CLOSED = 4, UNKNOWN = 5;

const LEGENDS = {
  speed: ["Flowing", "Below 70 % of free speed", "Below 45 %", "Below 25 %", "Closed", "No data"],
  reliability: ["LOTTR below 1.15", "To 1.30", "To 1.50", "Unreliable", null, "No history"],
};
const MOST_LABELS = 60, SPLIT_COLOUR = "#7ee2a8";

const collection = geometries => ({ type: "FeatureCollection", features: geometries.map((geometry, at) => ({ type: "Feature", geometry, properties: { at } })).filter(feature => feature.geometry) });
const byClass = key => ["match", ["coalesce", ["feature-state", "class"], UNKNOWN], ...CLASSES.flatMap((each, at) => [at, each[key]]), CLASSES[UNKNOWN][key]];

/** The map: links coloured by class, with a route, a chosen link and markers over them. */
export class Roads {
  #map;
  #classes = [];
  #markers = new Map();

  /** Resolves once the map can be drawn on. `on` has link(index), ground("lon,lat"), place(id) and wantsPlace(). */
  static async open(network, on) {
    const roads = new Roads(network, on);
    await roads.#map.once("load");
    return roads;
  }

  constructor(network, on) {
    const features = network.features.map((feature, id) => ({ type: "Feature", id, geometry: feature.geometry, properties: {} })).filter(feature => feature.geometry);
    if (features.length === 0) throw new Error("the network has no coordinates");
    const bounds = new maplibregl.LngLatBounds();
    features.forEach(feature => feature.geometry.coordinates.forEach(point => bounds.extend(point)));

    // Thinner on a dense network, until zoomed in. Each direction lies on its own side of the road.
    const far = Math.min(1, Math.max(0.22, 25 / Math.sqrt(features.length)));
    const scaled = value => ["interpolate", ["linear"], ["zoom"], 9, ["*", far, value], 15, ["*", 1.4, value]];
    const line = (id, source, paint) => ({ id, source, type: "line", layout: { "line-cap": "round", "line-join": "round" }, paint: { "line-offset": scaled(3), ...paint } });
    const empty = { type: "geojson", data: collection([]) };
    const tiles = network.tiles ? { tiles: { type: "raster", tiles: [network.tiles], tileSize: 256 } } : {};
    const map = this.#map = new maplibregl.Map({
      container: "map", bounds, fitBoundsOptions: { padding: innerWidth < 760 ? { top: 28, left: 48, right: 48, bottom: 76 } : 84 },
      attributionControl: false, dragRotate: false, touchPitch: false,
      style: {
        version: 8,
        sources: { ...tiles, links: { type: "geojson", data: { type: "FeatureCollection", features } }, route: empty, others: empty, split: empty, paths: empty, chosen: empty },
        layers: [
          ...Object.keys(tiles).map(id => ({ id, source: id, type: "raster", paint: { "raster-saturation": -1, "raster-opacity": 0.35 } })),
          line("chosen", "chosen", { "line-color": "#7fd4ff", "line-width": 20, "line-opacity": 0.4 }),
          line("links", "links", { "line-color": byClass("colour"), "line-width": scaled(byClass("width")) }),
          line("others", "others", { "line-color": "#c3cfde", "line-width": 2.5, "line-dasharray": [0.1, 2.6], "line-offset": 10 }),
          line("split", "split", { "line-color": SPLIT_COLOUR, "line-width": 4, "line-offset": 10 }),

          // Side by side, so that those that share a road can all be seen.
          line("paths", "paths", { "line-color": ["match", ["get", "at"], ...PATH_COLOURS.flatMap((colour, at) => [at, colour]), "#ffffff"], "line-width": 3, "line-offset": ["*", 3, ["-", ["get", "at"], 1]] }),

          // Beside the road, so that the road's own colour still shows.
          line("casing", "route", { "line-color": "#0c121b", "line-width": 9, "line-offset": 10 }),
          line("route", "route", { "line-color": "#ffffff", "line-width": 5, "line-offset": 10 }),
        ],
      },
    });
    map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
    map.on("click", ({ point, lngLat }) => {
      const link = on.wantsPlace() ? undefined : this.#linkAt(point);
      if (link) on.link(link.id);
      else on.ground(`${lngLat.lng.toFixed(5)},${lngLat.lat.toFixed(5)}`);
    });
    map.on("mouseenter", "links", () => map.getCanvas().style.cursor = "pointer");
    map.on("mouseleave", "links", () => map.getCanvas().style.cursor = "");
    const places = network.places.filter(place => place.location);
    const label = () => {
      const seen = places.filter(place => map.getBounds().contains(place.location));
      this.mark("place", this.#apart(seen).map(place => ({ at: place.location, text: place.name, click: () => on.place(place.node_id) })));
    };
    map.on("moveend", label);
    label();
  }

  /** Gives each link, in the network's order, a class. Only those that change are touched. */
  colour(mode, classes) {
    classes.forEach((value, id) => {
      if (value !== this.#classes[id]) this.#map.setFeatureState({ source: "links", id }, { class: value });
    });
    this.#classes = classes;
    show("legend", LEGENDS[mode].map((text, at) => {
      const swatch = html("i");
      Object.assign(swatch.style, { background: CLASSES[at].colour, height: `${CLASSES[at].width}px` });
      return text && html("li", {}, swatch, text);
    }));
  }

  /** Replaces the lines of "route", "others", "split", "paths" or "chosen". */
  draw(source, geometries) {
    this.#map.getSource(source).setData(collection(geometries));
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
    for (const layer of ["others", "split", "casing", "route"]) this.#map.setLayoutProperty(layer, "visibility", geometries.length ? "none" : "visible");
  }

  /** Replaces the markers of a style. They are buttons, so the keyboard reaches them. */
  mark(style, markers) {
    const key = JSON.stringify(markers), before = this.#markers.get(style);
    if (before?.key === key) return;
    before?.shown.forEach(marker => marker.remove());
    const shown = markers.map(({ at, text, title = text, colour, click }) => {
      const element = html("button", { class: style, title, click: event => { event.stopPropagation(); click?.(); } }, text);
      if (colour) element.style.background = colour;
      const marker = new maplibregl.Marker({ element, ...(style === "incident" || style === "traveller" || colour ? {} : { anchor: "bottom", offset: [0, -8] }) }).setLngLat(at).addTo(this.#map);
      element.setAttribute("aria-label", title);
      return marker;
    });
    this.#markers.set(style, { key, shown });
  }

  // The places whose labels would not lie on an earlier one. Zooming in makes room for the rest.
  #apart(places) {
    const kept = [];
    for (const place of places) {
      const { x, y } = this.#map.project(place.location), reach = (innerWidth < 760 ? 2.8 : 3.4) * place.name.length + 4;
      if (kept.every(other => Math.abs(other.y - y) > 14 || Math.abs(other.x - x) > other.reach + reach)) kept.push({ place, x, y, reach });
      if (kept.length === MOST_LABELS) break;
    }
    return kept.map(each => each.place);
  }

  // The narrowest search first, since the two directions of a road lie only pixels apart.
  #linkAt({ x, y }) {
    for (const reach of [1, 4, 9]) {
      const [hit] = this.#map.queryRenderedFeatures([[x - reach, y - reach], [x + reach, y + reach]], { layers: ["links"] });
      if (hit) return hit;
    }
  }
}
