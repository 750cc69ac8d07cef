// The page is a grid of 256 by 184 squares, and everything on it is a coloured box.
var ACROSS = 256, DOWN = 184;
var WIDTH = window.innerWidth || screen.width, HEIGHT = window.innerHeight || screen.height;
var INK = "#120d24";

var PEOPLE = {
  piano: {
    hour: "Ten past one", lamp: "#ffd37a",
    words: "She plays with the soft pedal down, for the neighbours. It is only the left hand. The right hand was her sister's.",
    shape: ["..............", "..##......####", ".####.....####", ".####.....####", "..##......####", ".####.....####", ".#######.#####", ".####..#######", ".####.....####", ".######...####", "#####.#...####", "#...#.##..#..#"]
  },
  cello: {
    hour: "Twenty to two", lamp: "#ffab66",
    words: "He has been told that the low notes go through walls. He plays them anyway, in case there is someone on the other side.",
    shape: ["..........#...", "....##...##...", "...####..#....", "...####.##....", "....##..#.....", "..########....", ".####.####....", ".#.########...", ".#############", "..#########...", "..#.######....", "..#.#..#.#...."]
  },
  baker: {
    hour: "Three exactly", lamp: "#ffe9b0",
    words: "The dough needs an hour and nothing from her. She whistles a tune that she thinks she has made up.",
    shape: ["..#####.......", "..#####.......", "...###........", "...####.......", "...###........", "..#####.......", "..#######.....", "..####..#.###.", "..####..######", "..############", "..####..#...#.", "..#..#..#...#."]
  },
  cradle: {
    hour: "Half past three", lamp: "#ffb9a8",
    words: "The child fell asleep long ago. Her father winds the music box once more, and does not ask himself for whom.",
    shape: ["..............", "..##..........", ".####.........", ".####.........", "..##..........", ".####.......##", ".######....###", ".####.###..###", ".####..#######", ".#####.#######", "##.#.#..#...#.", "#..#.#.#######"]
  },
  stars: {
    hour: "Nearly five", lamp: "#bfe6d8",
    words: "All that light set out years ago, from rooms that may be dark by now. He never thinks of pointing the telescope across the street.",
    shape: ["............##", "..........####", "..##....#####.", ".####.#####...", ".########.....", "..##...##.....", ".####..##.....", ".########.....", ".####..##.....", ".####.#..#....", ".#..#.#..#....", ".#..##....#..."]
  }
};

// The same street on every visit.
var seed = 1997;
function chance(below) {
  seed = (seed * 16807) % 2147483647;
  return seed % below;
}

function mix(from, to, part) {
  var colour = "#";
  for (var at = 1; at < 7; at += 2) {
    var a = parseInt(from.substr(at, 2), 16), b = parseInt(to.substr(at, 2), 16);
    colour += (256 + Math.round(a + (b - a) * part)).toString(16).substr(1);
  }
  return colour;
}

function across(x) { return Math.round(x * WIDTH / ACROSS); }
function down(y) { return Math.round(y * HEIGHT / DOWN); }

function place(x, y, width, height) {
  return "position:absolute;overflow:hidden;left:" + across(x) + "px;top:" + down(y) + "px;width:" +
    (across(x + width) - across(x)) + "px;height:" + (down(y + height) - down(y)) + "px;";
}

function box(x, y, width, height, colour, more) {
  document.write('<div style="' + place(x, y, width, height) + "background:" + colour + '" ' +
    (more || "") + "></div>");
}

function bands(top, bottom, colours) {
  for (var y = top; y < bottom; y += 2) {
    var along = (y - top) / (bottom - top) * (colours.length - 1), n = Math.floor(along);
    box(0, y, ACROSS, 2, mix(colours[n], colours[n + 1], along - n));
  }
}

function figure(shape, x, y, size) {
  for (var row = 0; row < shape.length; row++) {
    var run, runs = /#+/g, line = shape[row];
    while ((run = runs.exec(line))) box(x + run.index * size, y + row * size, run[0].length * size, size, INK);
  }
}

function words(x, y, width, height, size, style, text) {
  document.write('<div style="' + place(x, y, width, height) + "font:" + across(size) +
    "px/1.45 Georgia,'Times New Roman',serif;" + style + '">' + text + "</div>");
}
