package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
)

// lookAtWall finds the words that a person can read: inside the window, neither covered nor cut off, and large enough.
// It turns the pages of a TV, and scrolls a phone. It goes by colours and sizes, not by what the page calls things.
const lookAtWall = `() => {
  const scrolls = getComputedStyle(document.body).overflowY !== "hidden";
  const leastPx = scrolls ? 14 : 0.018 * Math.min(innerWidth, innerHeight);
  const words = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, parent = node.parentElement;
    const block = parent.closest("#banners section"), urgent = parent.closest("#urgent");
    if (!block && !urgent || !parent.checkVisibility({ opacityProperty: true, visibilityProperty: true })) continue;
    const px = parseFloat(getComputedStyle(parent).fontSize);
    for (const match of px < leastPx ? [] : node.data.matchAll(/\S+/g)) {
      const range = new Range();
      range.setStart(node, match.index);
      range.setEnd(node, match.index + match[0].length);
      words.push({ text: match[0], range, parent, block, urgent, px, seen: Boolean(urgent) });
    }
  }
  const inView = ({ range, parent }) => [...range.getClientRects()].every((r) => r.width < 4 ||
    [[r.left + 2, r.top + 0.35 * r.height], [r.right - 2, r.top + 0.65 * r.height]].every(([x, y]) => parent.contains(document.elementFromPoint(x, y))));
  // What is urgent must be seen at every glance, and the rest at one of them.
  const glance = () => words.forEach((w) => (w.seen = w.urgent ? w.seen && inView(w) : w.seen || inView(w)));

  const pageNumber = document.querySelector("#news .page-number");
  const pages = pageNumber.checkVisibility() ? Number(pageNumber.innerText.split(" ").at(-1)) : 1;
  for (let page = 0; page < pages; page++, pageNumber.click()) glance();
  if (scrolls) {
    const end = document.querySelector("main").offsetTop;
    for (let y = 0; y < end; y += innerHeight / 3) scrollTo(0, y), glance();
    scrollTo(0, 1e6), glance();
    scrollTo(0, 0);
  }

  const seen = words.filter((w) => w.seen);
  const read = (list) => list.map((w) => w.text).join(" ");
  const colour = (node) => {
    const [r, g, b, alpha = 1] = getComputedStyle(node).backgroundColor.match(/[\d.]+/g).map(Number);
    return alpha < 0.2 ? colour(node.parentElement) : Math.min(r, g, b) > 200 ? "white" : r > 180 && g + b < 100 ? "red" : "other";
  };
  return JSON.stringify({
    pages,
    urgent: read(seen.filter((w) => w.urgent)),
    blocks: [...document.querySelectorAll("#banners section")].map((block) => ({
      alarm: block.dataset.alarm, red: colour(block) === "red", words: read(seen.filter((w) => w.block === block)),
      texts: [...block.querySelectorAll(".kurztext")].map((box) => {
        const inside = seen.filter((w) => box.contains(w.parent)), largest = Math.max(...inside.map((w) => w.px));
        return { white: colour(box) === "white", words: read(inside), large: read(inside.filter((w) => w.px > 0.8 * largest)) };
      }),
    })),
  });
}`

// A sight is what can be read on a wall.
type sight struct {
	Pages  int
	Urgent string
	Blocks []seenBlock
}

// A seenBlock is a banner, a line or a text that stands apart.
type seenBlock struct {
	Alarm string // the uid of a banner's latest
	Red   bool
	Words string
	Texts []seenText
}

type seenText struct {
	White        bool
	Words, Large string
}

func (b seenBlock) isAlarm() bool {
	return b.Red && (strings.HasPrefix(b.Words, "Alarm ") || strings.HasPrefix(b.Words, "Nachalarm "))
}

type screenSize struct {
	name          string
	width, height int64
}

var (
	tv             = screenSize{"tv", 1920, 1080}
	portraitScreen = screenSize{"portrait", 1080, 1920}
	phoneUpright   = screenSize{"phone", 390, 844}
	phoneSideways  = screenSize{"phone-sideways", 844, 390}
)

func (b *browserTab) look() sight {
	b.t.Helper()
	return b.lookAfter("")
}

// lookAfter spoils the page with a script for the length of one look. The script may call style(css).
func (b *browserTab) lookAfter(script string) (s sight) {
	b.t.Helper()
	found := b.eval(fmt.Sprintf(`(() => {
	  const style = (css) => { const sheet = new CSSStyleSheet(); sheet.replaceSync(css); document.adoptedStyleSheets = [sheet]; };
	  %s;
	  try { return (%s)(); } finally { document.adoptedStyleSheets = []; }
	})()`, script, lookAtWall))
	if err := json.Unmarshal([]byte(found), &s); err != nil {
		b.t.Fatal(err)
	}
	return s
}
