// The distance to an animal's outline, in pixels, gives a smooth edge without multisampling.
varying vec4 v_centre;
varying vec4 v_colour;
varying vec4 v_tips;
varying vec2 v_spans;

// The share of this pixel under a line from the origin that narrows from one half-width to another.
// A line thinner than a pixel is fainter, so that it covers the right area.
float limb(vec2 p, vec2 along, vec2 half_widths) {
    float t = clamp(dot(p, along) / (dot(along, along) + 1e-4), 0.0, 1.0);
    float half_width = mix(half_widths.x, half_widths.y, t);
    return clamp(half_width + 0.5 - length(p - along * t), 0.0, min(2.0 * half_width, 1.0));
}

void main() {
    vec2 p = gl_FragCoord.xy - v_centre.xy, nose = v_centre.zw;
    // Only the wing that points this way can matter, and one test is cheaper than a second limb.
    vec2 tip = dot(p, v_tips.xy - v_tips.zw) > 0.0 ? v_tips.xy : v_tips.zw;
#if defined(FISH)
    float cover = limb(p - nose * 0.36, nose * -0.86, vec2(0.1, 0.015) * v_spans.x);
#elif defined(INSECT)
    float body = limb(p - nose * 0.14, nose * -0.54, vec2(0.11, 0.04) * v_spans.x);
    float cover = max(body, limb(p, tip, vec2(0.01, 0.03) * v_spans.x));
#else
    float body = limb(p - nose * 0.21, nose * -0.51, vec2(0.048, 0.022) * v_spans.x);
    float cover = max(body, limb(p, tip, vec2(0.095, 0.02) * v_spans.y));
#endif
    gl_FragColor = vec4(v_colour.rgb, v_colour.a * cover);
}
