// The sky is a flat panorama, so that turning the camera only slides it, and a copy can stand in for it.
uniform vec4 u_angles;      // the bearing and the elevation at the bottom left corner, and how far they run
attribute vec2 a_corner;
varying vec2 v_angles;

void main() {
    v_angles = u_angles.xy + a_corner * u_angles.zw;
    gl_Position = vec4(2.0 * a_corner - 1.0, 0.0, 1.0);
}
