uniform sampler2D u_picture;
uniform float u_opacity;
varying vec2 v_place;

void main() {
    gl_FragColor = texture2D(u_picture, v_place) * vec4(1.0, 1.0, 1.0, u_opacity);
}
