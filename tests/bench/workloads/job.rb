# Four threads that each build, sort and render a table of records.
workers = (1..4).map do |seed|
  Thread.new do
    random = Random.new(seed)
    total = 0
    3.times do
      rows = Array.new(9000) { |i| { id: i, name: "row #{i} " * (3 + random.rand(12)), marks: Array.new(random.rand(24)) { |k| k * i } } }
      groups = rows.group_by { |row| row[:name].size }
      total += groups.sum { |_, group| group.map { |row| row[:name].upcase + row[:marks].first(4).join(",") }.sort.join("\n").size }
    end
    total
  end
end
puts workers.sum(&:value)
