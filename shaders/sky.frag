uniform sampler2D u_picture;
varying vec2 v_angles;      // in whole turns, and in right angles

void main() {
    // The picture's rows crowd towards the horizon, which is a quarter of the way up it.
    float row = 0.25 + (v_angles.y < 0.0 ? -0.25 : 0.75) * sqrt(abs(v_angles.y));
    gl_FragColor = texture2D(u_picture, vec2(v_angles.x, clamp(row, 0.01, 0.99)));
}
