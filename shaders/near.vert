// A near animal is a few ribbons, one for the body and one for each wing, fin or leg: see shapes.py.
// They cover little but the animal itself, so a software renderer shades few pixels in vain.
attribute vec4 a_joint;     // forward, outward, and along the inner and the outer wing
attribute vec4 a_way;       // from the joint before to the one after
attribute vec4 a_girth;     // half the ribbon's breadth: forward, left and up; and in any direction
attribute vec3 a_part;      // its edge (-1 or 1), its side (-1, 0 for the body, or 1), and its opacity
varying vec4 v_colour;
varying vec2 v_across;

vec2 reach(vec4 joint) {
    vec2 wing = joint.z * inner + joint.w * outer;
    return left * a_part.y * (joint.y + wing.x) + up * wing.y;
}

void main() {
    pose();
    // A body seen head on keeps a little length, so that it is as round as it is wide.
    float seen = length(forward) + 1e-6;
    vec2 axis = a_part.y == 0.0 ? (forward + vec2(1e-6, 0.0)) / seen * max(seen, 0.25) : forward;
    vec2 place = axis * a_joint.x + reach(a_joint);
#ifdef FISH
    place += left * 0.11 * (0.5 - a_joint.x) * (0.5 - a_joint.x) * sin(phase + 5.0 * a_joint.x);
#endif
    vec2 way = normalize(axis * a_way.x + reach(a_way) + vec2(1e-7, 0.0)), normal = vec2(-way.y, way.x);
    vec2 flat_part = (forward * a_girth.x + left * a_girth.y + up * a_girth.z) * pixels;
    // The round part must add to the flat one on the same side all along a ribbon, or the ribbon would twist.
    vec2 whole = a_part.y == 0.0 ? way : reach(vec4(0.0, 0.0, 0.4, 0.6));
    if (a_part.y == 0.0) flat_part = normal * length(vec2(dot(normal, left) * a_girth.y, dot(normal, up) * a_girth.z)) * pixels;
    float handed = whole.x * flat_part.y - whole.y * flat_part.x < 0.0 ? -1.0 : 1.0;
    vec2 half_breadth = flat_part + normal * handed * (a_girth.w * pixels + 0.55);
    v_across = vec2(a_part.x, 1.0) * abs(dot(half_breadth, normal));
    // Ribbons that cross show through each other, so a large animal that is nearly solid is made quite so.
    float solid = colour.a + 0.35 * smoothstep(0.4, 0.65, colour.a) * smoothstep(16.0, 32.0, pixels);
    v_colour = vec4(colour.rgb, solid * a_part.z);
    gl_Position = vec4(centre.xy / centre.w + (place * pixels + half_breadth * a_part.x) * 2.0 / u_size, 0.0, 1.0);
}
