// An explorer's sliders choose among its frames, which are listed with the last slider running fastest.
document.addEventListener("input", ({ target }) => {
  const sliders = target.closest(".sliders");
  if (!sliders) return;
  let place = 0;
  for (const input of sliders.querySelectorAll("input")) {
    const labels = JSON.parse(input.dataset.labels);
    place = place * labels.length + input.valueAsNumber;
    input.nextElementSibling.value = labels[input.value];
    input.setAttribute("aria-valuetext", labels[input.value]);
  }
  const figure = sliders.closest("figure");
  const picture = figure.querySelector("img");
  // Frames can differ in size, and a slider must not move away under the finger.
  if (!figure.closest(".frame") && !picture.style.aspectRatio) {
    const { naturalWidth: width, naturalHeight: height } = picture;
    Object.assign(picture.style, { width: `${width}px`, aspectRatio: `${width} / ${height}`, objectFit: "contain" });
  }
  const frame = sliders.dataset.frames.split(",")[place];
  figure.classList.toggle("undrawn", !frame);
  if (frame) picture.src = `data:image/webp;base64,${frame}`;
});

// reveal.js leaves all keys to a focused input. The arrows are the slider's; a presenter's other keys are handed back.
document.addEventListener("keydown", ({ target, key }) => {
  if (target.matches(".frame .sliders input") && !/^(Arrow|Home|End|Tab|Shift)/.test(key)) target.blur();
}, true);
