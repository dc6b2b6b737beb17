// The dome holds directions only, so it never comes nearer.
uniform mat4 u_turn;
attribute vec3 a_direction;
attribute vec2 a_place;
varying vec2 v_place;

void main() {
    v_place = a_place;
    gl_Position = u_turn * vec4(a_direction, 1.0);
}
