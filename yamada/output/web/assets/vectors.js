// Three-component vectors, and lists of them laid end to end.

const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
const minus = (a, b) => plus(a, b, -1);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const ORIGIN = [0, 0, 0];
const unit = (a) => plus(ORIGIN, a, 1 / (Math.sqrt(dot(a, a)) || 1));

const vectorAt = (list, i) => [list[3 * i], list[3 * i + 1], list[3 * i + 2]];
const eachVector = (list) => Array.from({ length: list.length / 3 }, (_, i) => vectorAt(list, i));

function listOf(count, width, make) {
  const list = new Float32Array(count * width);
  for (let i = 0; i < count; i++) {
    const item = make(i);
    for (let j = 0; j < width; j++) list[width * i + j] = item[j];
  }
  return list;
}

function addAt(list, i, vector) {
  for (let j = 0; j < 3; j++) list[3 * i + j] += vector[j];
}
