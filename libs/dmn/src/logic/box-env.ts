import type { Steps } from '@millrace/contracts';
import type { FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { Model } from '../model/model';
import { typeOf } from '../model/type-refs';
import { dmnChild } from '../model/xml';
import type { Logic } from '../run';
import { boxesIn } from './box-names';
import { CompileEnv, type Owner } from './compile-env';

type CompileBox = (
  element: XmlElement | undefined,
  env: BoxEnv,
  expected?: FeelType,
) => Steps<Logic>;

/**
 * The environment of a boxed expression. It is given the function that compiles nested ones,
 * because importing that function from each kind's compiler would be a cycle.
 */
export class BoxEnv extends CompileEnv {
  constructor(
    model: Model,
    owner: Owner,
    private readonly compileBox: CompileBox,
    names?: ReadonlySet<string>,
  ) {
    super(model, owner, names);
  }

  override with(names: Iterable<string>): BoxEnv {
    return new BoxEnv(this.model, this.owner, this.compileBox, new Set([...this.names, ...names]));
  }

  /** Compiles a boxed expression, coerced to its own type and then to `expected`. */
  box(element: XmlElement | undefined, expected?: FeelType): Steps<Logic> {
    return this.compileBox(element, this, expected);
  }

  /** Compiles the expression inside a part that must be there, such as a conditional's `then`. */
  *part(element: XmlElement, name: string): Steps<Logic> {
    const holder = dmnChild(element, name);
    const [box] = holder ? boxesIn(holder) : [];
    if (!box) {
      this.fault(element, `This <${element.name}> has no expression in <${name}>. Add one.`);
    }
    return yield* this.box(box, typeOf(this.model, holder));
  }
}
