// A line as a quad of a given width in pixels: wide GL lines are not portable, and not smooth.
uniform mat4 u_camera;
uniform vec2 u_size;
attribute vec3 a_here;
attribute vec3 a_other;
attribute vec3 a_edge;      // side (-1 or 1), +1 at the start and -1 at the end, width
attribute vec4 a_colour;
varying vec4 v_colour;
varying vec2 v_across;

void main() {
    vec4 here = u_camera * vec4(a_here, 1.0), other = u_camera * vec4(a_other, 1.0);
    // An end behind the eye is drawn in along the line until it is just in front.
    const float front = 0.05;
    vec4 near = here.w < front ? mix(here, other, (front - here.w) / (other.w - here.w)) : here;
    vec4 far = other.w < front ? mix(other, here, (front - other.w) / (here.w - other.w)) : other;
    vec2 along = normalize((far.xy / far.w - near.xy / near.w) * u_size * a_edge.y + vec2(1e-6, 0.0));
    float reach = 0.5 * a_edge.z + 0.75;
    v_colour = a_colour;
    v_across = vec2(a_edge.x * reach, 0.5 * a_edge.z);
    vec2 place = near.xy / near.w + vec2(-along.y, along.x) * v_across.x * 2.0 / u_size;
    gl_Position = max(here.w, other.w) < front ? vec4(2.0, 2.0, 2.0, 1.0) : vec4(place, 0.0, 1.0);
}
