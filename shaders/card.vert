// A picture laid over the scene, pixel for pixel.
uniform vec4 u_rectangle;   // left, top, width and height, as shares of the canvas
attribute vec2 a_corner;
varying vec2 v_place;

void main() {
    v_place = a_corner;
    vec2 place = u_rectangle.xy + a_corner * u_rectangle.zw;
    gl_Position = vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0);
}
