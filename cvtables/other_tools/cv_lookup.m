function result = cv_lookup(path, what, value, varargin)
% Look up a cvtables file from MATLAB, or from Octave after `pkg load netcdf`.
%
%   cv_lookup('limit_t.nc', 'quantile', 0.05, 'trend', 'c', 'c', 0, 'delta', 0.6)
%   cv_lookup('limit_t.nc', 'cdf', -2.5, 'trend', 'c', 'c', 0, 'delta', 0.6)
%
% VALUE may be a vector. Each axis takes one value.

  if ncreadatt(path, '/', 'cvtables_format') ~= 1, error('not a format 1 table'); end
  at = struct(varargin{:});
  % The order of the dimensions is reversed here, so prob comes first.
  info = ncinfo(path, 'quantile');
  names = {info.Dimensions.Name};
  if numel(at) ~= 1 || ~isequal(sort(fieldnames(at)), sort(names(2:end)'))
    error('give one value for each of: %s', strjoin(names(2:end), ', '));
  end
  column = double(ncread(path, 'quantile'));
  for k = numel(names):-1:2
    dim = read_axis(path, names{k});
    if isfield(dim, 'at_least_minus') && at.(dim.name) < -at.(dim.at_least_minus)
      error('%s is below -%s', dim.name, dim.at_least_minus);
    end
    column = reshape(column, [], numel(dim.nodes)) * weights(dim, at.(dim.name));
  end

  prob = read_axis(path, 'prob');
  if strcmp(what, 'quantile')
    result = arrayfun(@(p) column(:)' * weights(prob, p), value);
  elseif strcmp(what, 'cdf') && prob.interpolation_degree > 0
    if any(value(:) < column(1) | value(:) > column(end))
      warning('past the tabulated probabilities, so the result is a bound');
    end
    value(value < column(1)) = column(1);
    value(value > column(end)) = column(end);
    result = erfc(-interp1(column, probit(prob.nodes), value) / sqrt(2)) / 2;
  else
    error('ask for quantile, or for cdf from a table with all its probabilities');
  end
end

function dim = read_axis(path, name)
  dim = struct('name', name, 'nodes', double(ncread(path, name)));
  info = ncinfo(path, name);
  for k = 1:numel(info.Attributes)
    dim.(info.Attributes(k).Name) = info.Attributes(k).Value;
  end
end

function w = weights(dim, x)
  nodes = dim.nodes(:);
  if isfield(dim, 'flag_meanings')
    w = double(strcmp(strsplit(dim.flag_meanings, ' ')', x));
  elseif isnumeric(x) && isscalar(x)
    w = double(nodes == x | abs(nodes - x) < 1e-12);
  else
    error('%s takes one number', dim.name);
  end
  if any(w), return; end
  width = min(double(dim.interpolation_degree) + 1, numel(nodes));
  if width == 1 || ~(x >= nodes(1) && x <= nodes(end))
    error('that %s is not in the table', dim.name);
  end
  first = min(max(sum(nodes <= x) - floor((width - 1) / 2), 1), numel(nodes) - width + 1);
  u = [nodes(first:first + width - 1); x];
  if strcmp(dim.interpolation_scale, 'probit')
    u = probit(u);
  elseif strcmp(dim.interpolation_scale, 'power')
    u = abs(u - dim.scale_origin) .^ dim.scale_exponent;
  end
  for k = 1:width
    others = u([1:k - 1, k + 1:width]);
    w(first + k - 1) = prod((u(end) - others) ./ (u(k) - others));
  end
end

function z = probit(p)
  z = -sqrt(2) * erfcinv(2 * p);
end
