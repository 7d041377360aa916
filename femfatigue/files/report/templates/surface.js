"use strict";

// Undoes Skin.packed: rows of differences, folded to be positive, stored a byte plane at a time.
async function unpack(text, [vertices, fields, corners, ends]) {
  const raw = atob(text), packed = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) packed[i] = raw.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer()), plane = bytes.length / 4;
  let at = 0;
  function row(Type, length) {
    const values = new Type(length);
    for (let i = 0, sum = 0; i < length; i++, at++) {
      const folded = bytes[at] | bytes[at + plane] << 8 | bytes[at + 2 * plane] << 16 | bytes[at + 3 * plane] << 24;
      values[i] = sum += (folded >>> 1) ^ -(folded & 1);
    }
    return values;
  }
  const rows = count => Array.from({length: count}, () => row(Float32Array, vertices));
  return {axes: rows(3), shades: rows(fields), triangles: row(Uint32Array, corners), creases: row(Uint32Array, ends)};
}

// Gives a function that draws the skin from a camera.
function painter(gl, skin, settings) {
  const program = gl.createProgram();
  for (const [kind, source] of [
    [gl.VERTEX_SHADER, `
      in float x, y, z, level; uniform vec3 size, centre; uniform mat3 turn; uniform vec2 scale;
      out vec3 seen; centroid out float shade;
      void main() {
        vec3 point = (vec3(x, y, z) / 65535.0 - 0.5) * size;
        seen = (point - centre) * turn;
        shade = (level + 0.5) / 256.0;
        gl_Position = vec4(seen.xy * scale, -0.95 * (point * turn).z, 1.0);
      }`],
    [gl.FRAGMENT_SHADER, `
      precision highp float; in vec3 seen; centroid in float shade;
      uniform sampler2D palette; uniform bool crease; out vec4 colour;
      void main() {
        vec3 normal = cross(normalize(dFdx(seen)), normalize(dFdy(seen)));
        float light = 0.72 + 0.28 * abs(normal.z) / max(length(normal), 1e-6);
        colour = vec4(crease ? vec3(0.35) : texture(palette, vec2(shade, 0.5)).rgb * light, 1.0);
      }`],
  ]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, `#version 300 es\n${source}`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) return null;
  gl.useProgram(program);

  const uniform = name => gl.getUniformLocation(program, name);
  function stored(target, values) {
    const buffer = gl.createBuffer();
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, values, gl.STATIC_DRAW);
    return buffer;
  }
  function feed(name, buffer) {
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.enableVertexAttribArray(gl.getAttribLocation(program, name));
    gl.vertexAttribPointer(gl.getAttribLocation(program, name), 1, gl.FLOAT, false, 0, 0);
  }
  skin.axes.forEach((values, axis) => feed("xyz"[axis], stored(gl.ARRAY_BUFFER, values)));
  const shades = skin.shades.map(values => stored(gl.ARRAY_BUFFER, values));
  const parts = [[gl.TRIANGLES, skin.triangles], [gl.LINES, skin.creases]]
    .map(([mode, indices]) => [mode, indices.length, stored(gl.ELEMENT_ARRAY_BUFFER, indices)]);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 256, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, new Uint8Array(settings.palette));
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.uniform3fv(uniform("size"), settings.size);
  gl.enable(gl.DEPTH_TEST);
  gl.enable(gl.POLYGON_OFFSET_FILL);
  gl.polygonOffset(1, 1);
  gl.clearColor(1, 1, 1, 1);

  return (axes, centre, scale, field) => {
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(uniform("turn"), false, axes.flat());
    gl.uniform3fv(uniform("centre"), centre);
    gl.uniform2fv(uniform("scale"), scale);
    feed("level", shades[field]);
    for (const [mode, count, buffer] of parts) {
      gl.uniform1i(uniform("crease"), mode === gl.LINES);
      gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
      gl.drawElements(mode, count, gl.UNSIGNED_INT, 0);
    }
  };
}
