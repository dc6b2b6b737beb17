uniform mat4 u_turn;
attribute vec3 a_direction;
attribute vec4 a_colour;
varying vec4 v_colour;

void main() {
    v_colour = a_colour;
    gl_Position = u_turn * vec4(a_direction, 1.0);
}
