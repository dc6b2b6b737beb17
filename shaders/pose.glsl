// What far.vert and near.vert share: an animal's place, its axes on the screen, its beat and its colour.
// One of BIRD, FISH and INSECT is defined.
uniform mat4 u_camera;
uniform vec3 u_eye;
uniform vec2 u_size;
uniform float u_focal;      // pixels across one unit of length, one unit away
uniform float u_span;
uniform float u_least;      // no animal spans fewer pixels
uniform float u_time;
uniform vec2 u_haze;        // distances of the flock's near and far sides
uniform float u_horizon;    // its height in clip coordinates
uniform vec4 u_pale;        // animals seen against the ground take this colour, by its alpha
attribute vec4 a_place;     // position, and a number of its own from 0 to 1
attribute vec4 a_pose;      // heading, and bank in radians
attribute vec4 a_colour;

vec4 centre, colour;
float pixels;               // that it spans
vec2 forward, left, up;     // on the screen, in spans
vec2 inner, outer;          // the ways of a wing's two parts, outward and up
float phase;
float facing;               // the share of its wings' area that it shows to the eye

vec2 on_screen(vec3 direction) {
    vec4 moved = u_camera * vec4(direction, 0.0);
    return (moved.xy - centre.xy / centre.w * moved.w) * 0.5 * u_size / u_focal;
}

vec2 turned(float angle) {
    return vec2(cos(angle), sin(angle));
}

void pose() {
    centre = u_camera * vec4(a_place.xyz, 1.0);
    pixels = max(u_span * u_focal / centre.w, u_least);
    float own = a_place.w, bank = a_pose.w;
#if defined(FISH)
    bank = 0.0;
    phase = u_time * (11.0 + 4.0 * own) + own * 517.0;
    inner = outer = turned(-0.4);
#elif defined(INSECT)
    phase = u_time * (61.0 + 20.0 * own) + own * 517.0;
    inner = outer = turned(0.55 + 0.45 * sin(phase));
#else
    // Starlings flap in bursts and glide between them.
    float effort = smoothstep(-0.7, -0.2, sin(u_time * (1.3 + own) + own * 91.0));
    phase = u_time * (27.0 + 8.0 * own) + own * 517.0;
    inner = turned(0.2 + 0.65 * effort * sin(phase));
    outer = turned(0.05 + 0.95 * effort * sin(phase - 0.7));
#endif

    vec3 level = normalize(cross(vec3(0.0, 0.001, 1.0), a_pose.xyz));
    vec3 above = cross(a_pose.xyz, level);
    vec2 roll = turned(bank);
    forward = on_screen(a_pose.xyz);
    left = on_screen(level * roll.x - above * roll.y);
    vec3 normal = above * roll.x + level * roll.y, sight = normalize(a_place.xyz - u_eye);
    up = on_screen(normal);
    facing = abs(dot(normal, sight));

    float against_ground = clamp((u_horizon - centre.y / centre.w) / 0.04, 0.0, 1.0);
    float depth = clamp((centre.w - u_haze.x) / (u_haze.y - u_haze.x), 0.0, 1.0);
    colour = vec4(mix(a_colour.rgb, u_pale.rgb, against_ground * u_pale.a), a_colour.a * (1.0 - 0.3 * depth));
    // An animal about to pass through the lens fades instead.
    colour.a *= smoothstep(0.8, 2.5, centre.w / u_span);
}
