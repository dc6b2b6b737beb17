// A far animal is one point sprite, in which far.frag draws a body and wings.
uniform float u_left;       // of the viewport, since gl_FragCoord counts from the canvas's edge
uniform float u_facing;     // the least share of its wings that a bird shows
varying vec4 v_centre;      // its pixel, and the way from there to its nose
varying vec4 v_colour;
varying vec2 v_spans;       // in pixels, for the breadth of the body and of the wings
varying vec4 v_tips;        // of the wings, in pixels from the centre

void main() {
    pose();
#if defined(FISH)
    vec2 middle = vec2(0.0), aside = vec2(0.0), nose = forward * 0.5, tail = forward * -0.52;
#elif defined(INSECT)
    vec2 middle = up * 0.4 * inner.y - forward * 0.16, aside = left * 0.4 * inner.x;
    vec2 nose = forward * 0.28, tail = forward * -0.44;
#else
    vec2 tip = 0.2 * inner + 0.3 * outer;
    vec2 middle = up * tip.y - forward * 0.11, aside = left * tip.x, nose = forward * 0.25, tail = forward * -0.31;
#endif
    v_colour = colour;
    // Beating wings are seldom quite edge on, which shows more as a bird nears the size of a full shape.
    v_spans = pixels * vec2(1.0, mix(0.1 + 0.04 * pixels, 1.55, max(facing, 0.75 * u_facing)));
    v_tips = vec4(middle + aside, middle - aside) * pixels;
    v_centre = vec4((centre.xy / centre.w * 0.5 + 0.5) * u_size + vec2(u_left, 0.0), forward * pixels);

    // Pixels are what a software renderer pays for, so the sprite hugs the pose.
    vec2 low = min(min(nose, tail), middle - abs(aside)), high = max(max(nose, tail), middle + abs(aside));
    gl_PointSize = max(max(high.x - low.x, high.y - low.y), 0.26) * pixels + 0.8;
    gl_Position = vec4(centre.xy / centre.w + (low + high) * pixels / u_size, 0.0, 1.0);
}
