// Scenes on the canvas. Their coordinates run from -1 to 1 across, and from -0.6 to 0.6 upwards.

const STYLE = getComputedStyle(document.documentElement);
const colour = (tone) => STYLE.getPropertyValue(`--${tone}`);
const smallest = () => 0.8 * parseFloat(STYLE.fontSize) * devicePixelRatio; // as the page's own text
const font = (size) => `${size}px system-ui, sans-serif`;
const NARROW = 700; // CSS pixels, as in page.css
const MICROVOLTS_A_ROW = 100;

function lines(pen, ...paths) {
  pen.beginPath();
  for (const [first, ...others] of paths) {
    pen.moveTo(...first);
    for (const point of others) pen.lineTo(...point);
  }
}

// Each is drawn around the origin, `w` and `h` pixels to either side.
const SHAPES = {
  box: (pen, w, h) => pen.fillRect(-w, -h, 2 * w, 2 * h),
  frame: (pen, w, h) => pen.strokeRect(-w, -h, 2 * w, 2 * h),
  disc(pen, w, h) {
    pen.beginPath();
    pen.ellipse(0, 0, w, h, 0, 0, 2 * Math.PI);
    pen.fill();
  },
  cross(pen, w, h) {
    lines(pen, [[-w, 0], [w, 0]], [[0, -h], [0, h]]);
    pen.stroke();
  },
  arrow(pen, w, h) {
    const neck = w - h;
    const shaft = h / 3;
    lines(pen, [[-w, -shaft], [neck, -shaft], [neck, -h], [w, 0], [neck, h], [neck, shaft], [-w, shaft]]);
    pen.fill();
  },
  tick(pen, w, h) {
    pen.lineWidth = w / 3;
    lines(pen, [[-w, 0], [-w / 3, 0.7 * h], [w, -0.7 * h]]);
    pen.stroke();
  },
  miss(pen, w, h) {
    pen.lineWidth = w / 3;
    lines(pen, [[-0.7 * w, -0.7 * h], [0.7 * w, 0.7 * h]], [[-0.7 * w, 0.7 * h], [0.7 * w, -0.7 * h]]);
    pen.stroke();
  },
  text(pen, w, h, shape) {
    pen.font = font(Math.max(2 * h, smallest()));
    const [x, half] = [pen.getTransform().e, Math.min(pen.measureText(shape.text).width / 2, w)];
    const inside = Math.min(Math.max(x, half), pen.canvas.width - half);
    pen.fillText(shape.text, inside - x, 0, 2 * w);
  },
};

function drawShape(pen, shape, width, height, below) {
  const unit = Math.min(width / 2, height / 1.2);
  pen.save();
  pen.translate(width / 2 + unit * shape.x, Math.max(height / 2 - unit * shape.y, below && below + unit * shape.height));
  pen.rotate((-shape.angle * Math.PI) / 180);
  pen.fillStyle = pen.strokeStyle = colour(shape.tone);
  pen.lineWidth = unit * 0.008;
  SHAPES[shape.kind](pen, (unit * shape.width) / 2, (unit * shape.height) / 2, shape);
  pen.restore();
}

function drawTraces(pen, details, [left, top, width, height]) {
  const row = Math.min(height / details.channels.length, height / 6);
  const size = Math.min(0.9 * row, Math.max(height / 30, smallest()));
  const start = left + 4.2 * size;
  const step = (left + width - start) / details.points;
  pen.font = font(size);
  pen.lineWidth = Math.max(height / 700, 1);
  pen.textAlign = "right";
  details.channels.forEach(({ name, trace, problem, is_eeg }, index) => {
    const middle = top + (index + 0.5) * row;
    const y = (value) => middle - row * Math.max(-1, Math.min(value / MICROVOLTS_A_ROW, 1));
    pen.fillStyle = pen.strokeStyle = colour(problem ? "bad" : is_eeg ? "ink" : "dim");
    pen.fillText(name, start - size / 2, middle, 3.7 * size);
    lines(pen, trace.map((value, at) => [start + at * step, y(value)]));
    pen.stroke();
  });
  pen.fillStyle = colour("dim");
  pen.font = font(smallest());
  const scale = `${details.seconds} s across, ${MICROVOLTS_A_ROW} µV between rows`;
  pen.fillText(scale, left + width, top + height + smallest(), width);
}

// A good electrode is a blue dot. One that needs attention is an orange square, with its name.
function drawHead(pen, channels, x, y, radius) {
  pen.strokeStyle = colour("dim");
  pen.lineWidth = radius / 80;
  lines(pen, [[x - 0.13 * radius, y - radius], [x, y - 1.13 * radius], [x + 0.13 * radius, y - radius]]);
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.stroke();
  pen.textAlign = "center";
  pen.font = font(Math.max(radius / 9, 0.8 * smallest()));
  const placed = channels.filter((each) => each.place && each.is_eeg);
  for (const { name, place, problem } of placed) {
    const size = radius * (problem ? 0.065 : 0.04);
    pen.save();
    pen.translate(x + radius * place[0], y - radius * place[1]);
    pen.fillStyle = colour(problem ? "bad" : "good");
    SHAPES[problem ? "box" : "disc"](pen, size, size);
    if (problem) pen.fillText(name, 0, size + Math.max(1.1 * size, 0.5 * smallest()));
    pen.restore();
  }
  pen.fillStyle = colour("dim");
  if (!placed.length) pen.fillText("No name says where it lies", x, y, 1.9 * radius);
}

// No shape is drawn above `below`, in CSS pixels, where a message's words end.
export function draw(canvas, scene, below = 0) {
  const [width, height] = [innerWidth, innerHeight].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineCap: "round", lineJoin: "round" });
  for (const shape of scene.shapes) drawShape(pen, shape, width, height, below * devicePixelRatio);
  if (scene.screen === "check") {
    const depth = innerWidth < NARROW ? 0.46 : 0.75; // in a narrow window the words go below
    drawTraces(pen, scene.details, [0.01 * width, 0.1 * height, 0.58 * width, depth * height]);
    drawHead(pen, scene.details.channels, 0.8 * width, 0.28 * height, Math.min(0.2 * height, 0.16 * width));
  }
}
