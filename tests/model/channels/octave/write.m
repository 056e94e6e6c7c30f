% GNU Octave 7.3 ran this to write the three files beside it.
H = reshape(1:24, 2, 3, 4) + 0.25i * reshape(24:-1:1, 2, 3, 4);
first = H(:, :, 1);
[U, S, V] = svd(first);
note = "two lines\n# name: H\n# type: scalar\n5\n";
steps = 1:5; flags = [true false]; nothing = [];
parts.re = int16(real(H)); parts.im = single(imag(H));
for n = 1:4
  cells{n} = H(:, :, n);
  runs(n) = struct("G", H(:, :, n), "s", [1i; n], "N0", n / 8);
end
for u = 1:2
  site{1}.user{u}.channel = first(u, :);
end
save_header_format_string("# Created by Octave 7.3.0");
for form = {"text", "hdf5", "v7"}
  save(["-" form{1}], [form{1} ".mat"], "note", "steps", "flags", "nothing", "cells", "runs", "site", ...
       "parts", "first", "U", "S", "V", "H");
end
