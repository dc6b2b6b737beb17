// The picture of the far animals that specks.py makes, laid over the scene pixel for pixel.
uniform vec2 u_size;
uniform vec2 u_corner;      // the pixel of the view at which the texture begins
uniform vec2 u_texels;
attribute vec2 a_texel;
varying vec2 v_place;

void main() {
    v_place = a_texel / u_texels;
    gl_Position = vec4((u_corner + a_texel) / u_size * 2.0 - 1.0, 0.0, 1.0);
}
