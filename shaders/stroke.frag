varying vec4 v_colour;
varying vec2 v_across;

void main() {
    gl_FragColor = vec4(v_colour.rgb, v_colour.a * clamp(v_across.y + 0.5 - abs(v_across.x), 0.0, 1.0));
}
