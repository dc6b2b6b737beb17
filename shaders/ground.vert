// A disc under the eye, in units of the eye's height.
uniform mat4 u_turn;
uniform vec2 u_scroll;
uniform float u_grain;
uniform float u_shore;      // the range of heights over which land fades into water
attribute vec2 a_point;
attribute vec3 a_land;
attribute vec3 a_water;
varying vec2 v_place;
varying vec3 v_land;
varying vec3 v_water;
varying float v_sharpness;

void main() {
    v_place = u_scroll + a_point * u_grain;
    v_land = a_land;
    v_water = a_water;
    v_sharpness = 1.0 / (u_shore + 0.004 * length(a_point));
    gl_Position = u_turn * vec4(a_point, -1.0, 1.0);
}
