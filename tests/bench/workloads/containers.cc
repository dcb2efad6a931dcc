// Maps and strings. It is also what the compiler workload compiles.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

int main()
{
    std::uint64_t random = 1;
    const auto next = [&random]() -> std::uint64_t {
        random = random * 6364136223846793005U + 1442695040888963407U;
        return random >> 33;
    };

    std::size_t total = 0;
    for (int round = 0; round < 3; round++) {
        std::map<std::string, std::vector<std::string>> ordered;
        std::unordered_map<std::uint64_t, std::shared_ptr<std::string>> hashed;
        for (int i = 0; i < 100000; i++) {
            const std::string key = "a key of some length " + std::to_string(next() % 40000);
            ordered[key].push_back(std::string(next() % 100, 'v') + key);
            hashed[next() % 60000] = std::make_shared<std::string>(key + key);
            if (i % 4 == 0)
                hashed.erase(next() % 60000);
        }
        std::vector<std::string> all;
        for (const auto &entry : ordered)
            all.insert(all.end(), entry.second.begin(), entry.second.end());
        total += all.size() + hashed.size();
    }
    std::printf("%zu\n", total);
}
