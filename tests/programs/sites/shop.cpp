// Leaves blocks that came through operator new and the standard containers.
#include <string>
#include <vector>

namespace shop
{
struct Basket {
    std::vector<char> items;
    std::string note;
    char *label = nullptr;
    char padding[4001];

    __attribute__((noinline)) void fill(int count)
    {
        items.resize(count);    // mark: vector
        note.append(4003, 'x'); // mark: string
        label = new char[4005]; // mark: array
    }
};
} // namespace shop

shop::Basket *basket;

int main(int argc, char **)
{
    basket = new shop::Basket; // mark: object
    basket->fill(4001 + argc);
}
