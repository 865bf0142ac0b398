// Each counter closes over a cell of its own. Result: (2, 1)
var counter = function() {
  var count = mutable 0;
  function() { count = @count + 1 }
};
var left = counter(), right = counter();
left();
(left(), right())
