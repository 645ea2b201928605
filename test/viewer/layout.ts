// Where things lie on the screen.
export const LAPTOP = { viewport: { width: 1366, height: 650 } };
export const PHONE = { viewport: { width: 360, height: 740 } };

/** Waits until what is due has been drawn. */
export const frames = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

/** Whether there are any, and each is whole on the screen, clear of the bar at its foot. */
export const isInView = (locator) =>
  locator.evaluateAll((elements) => {
    const foot = Math.min(innerHeight, document.querySelector(".scrubber").getBoundingClientRect().top);
    const boxes = elements.map((element) => element.getBoundingClientRect());
    return boxes.length > 0 && boxes.every(({ top, bottom, height }) => height > 0 && top >= 0 && bottom <= foot);
  });

/** The texts that end in an ellipsis, or run out of the screen or of an element that clips them. */
export const cutOff = (page) =>
  page.evaluate(() => {
    const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
    const range = document.createRange();
    const found = [];
    while (texts.nextNode()) {
      const { textContent, parentElement } = texts.currentNode;
      range.selectNode(texts.currentNode);
      const { left, right, top, bottom, width } = range.getBoundingClientRect();
      if (width === 0 || !parentElement.checkVisibility()) continue;
      let isCut = textContent.endsWith("…") || left < 0 || right > innerWidth;
      for (let holder = parentElement; holder; holder = holder.parentElement) {
        if (getComputedStyle(holder).overflow === "visible") continue;
        const box = holder.getBoundingClientRect();
        isCut ||= Math.max(box.left - left, right - box.right, box.top - top, bottom - box.bottom) > 2;
      }
      if (isCut) found.push(textContent);
    }
    return found;
  });
