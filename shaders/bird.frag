// The distance to a bird's outline, in wingspans, gives a smooth edge without multisampling.
varying vec3 v_centre;
varying vec4 v_colour;
varying vec4 v_tips;
varying vec2 v_nose;

// A line from a to b that narrows from one half-width to another.
float limb(vec2 p, vec2 a, vec2 b, float at_a, float at_b) {
    vec2 along = b - a;
    float t = clamp(dot(p - a, along) / (dot(along, along) + 1e-6), 0.0, 1.0);
    return length(p - a - along * t) - mix(at_a, at_b, t);
}

#ifdef NEAR
varying vec4 v_wrists;
varying vec2 v_side;

float side_of(vec2 p, vec2 a, vec2 b) {
    return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
}

bool in_triangle(vec2 p, vec2 a, vec2 b, vec2 c) {
    vec3 sides = vec3(side_of(p, a, b), side_of(p, b, c), side_of(p, c, a));
    return all(greaterThan(sides, vec3(0.0))) || all(lessThan(sides, vec3(0.0)));
}

float wing(vec2 p, vec2 wrist, vec2 tip) {
    vec2 shoulder = v_nose * 0.08, hip = v_nose * -0.08;
    if (in_triangle(p, shoulder, wrist, hip) || in_triangle(p, wrist, tip, hip)) return -1.0;
    float leading = min(limb(p, shoulder, wrist, 0.024, 0.018), limb(p, wrist, tip, 0.018, 0.004));
    return min(leading, limb(p, hip, tip, 0.02, 0.004));
}

float outline(vec2 p) {
    vec2 rump = v_nose * -0.12, end = v_nose * -0.33, fan = v_side * 0.06;
    if (in_triangle(p, rump, end + fan, end - fan)) return -1.0;
    float tail = min(limb(p, rump, end + fan, 0.02, 0.008), limb(p, rump, end - fan, 0.02, 0.008));
    float body = min(limb(p, v_nose * 0.06, v_nose * -0.24, 0.062, 0.018), limb(p, v_nose * 0.06, v_nose * 0.19, 0.062, 0.038));
    float beak = limb(p, v_nose * 0.19, v_nose * 0.31, 0.026, 0.003);
    float wings = min(wing(p, v_wrists.xy, v_tips.xy), wing(p, v_wrists.zw, v_tips.zw));
    return min(min(min(body, beak), wings), min(tail, limb(p, end + fan, end - fan, 0.008, 0.008)));
}
#else
float outline(vec2 p) {
    // Only the wing that points this way can matter, and one test is cheaper than a second limb.
    vec2 tip = dot(p, v_tips.xy - v_tips.zw) > 0.0 ? v_tips.xy : v_tips.zw;
    return min(limb(p, vec2(0.0), tip, 0.09, 0.012), limb(p, v_nose * 0.21, v_nose * -0.3, 0.06, 0.03));
}
#endif

void main() {
    float distance_in_pixels = outline((gl_FragCoord.xy - v_centre.xy) / v_centre.z) * v_centre.z;
    gl_FragColor = vec4(v_colour.rgb, v_colour.a * clamp(0.55 - distance_in_pixels, 0.0, 1.0));
}
