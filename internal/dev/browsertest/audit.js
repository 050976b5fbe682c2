// What is wrong with the page as it is laid out now, a line for each fault.
(() => {
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) faults.push("it scrolls sideways");
  const pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const known = new Map();
  // luminance is that of some colours, painted one over the other.
  const luminance = (colours) => {
    const key = colours.join();
    if (!known.has(key)) {
      for (pixel.fillStyle of ["white", ...colours]) pixel.fillRect(0, 0, 1, 1);
      const [r, g, b] = [...pixel.getImageData(0, 0, 1, 1).data].map((v) => (v /= 255) <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
      known.set(key, 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05);
    }
    return known.get(key);
  };
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    const element = node.parentElement, words = node.data.trim().slice(0, 60);
    if (!words || !element.checkVisibility() || element.closest(".unseen, .skip, select, title")) continue;
    const style = getComputedStyle(element), behind = [];
    for (let e = element; e; e = e.parentElement) behind.unshift(getComputedStyle(e).backgroundColor);
    const pair = [luminance(behind), luminance([...behind, element instanceof SVGElement ? style.fill : style.color])];
    const contrast = Math.max(...pair) / Math.min(...pair);
    if (contrast < 4.5) faults.push(`"${words}" has a contrast of ${contrast.toFixed(1)}`);
    if (element.closest(".gist")) continue; // which is only the start of a frame
    const range = new Range();
    range.selectNode(node);
    const box = range.getBoundingClientRect(), room = (element.closest(".card") ?? document.body).getBoundingClientRect();
    if (box.left < room.left - 1 || box.right > room.right + 1) faults.push(`"${words}" is cut`);
    const short = words.length <= 20 && element.closest(".values dd, .fields bdi, .details, .badge, .figure strong, .aside");
    if (short && range.getClientRects().length > 1) faults.push(`"${words}" is split`);
  }
  return [...new Set(faults)].join("\n");
})()
